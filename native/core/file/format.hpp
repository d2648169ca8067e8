// The frame of an index file. docs/format.md is the specification.
#pragma once

#include <array>

#include "base/bytes.hpp"

namespace smi {

constexpr std::array<uint8_t, 8> kMagic{0x89, 'S', 'M', 'I', '\r', '\n', 0x1A, '\n'};
constexpr uint32_t kNewestFormat = 4;
constexpr size_t kSectionsPerShard = 3;

struct FileHeader {
  std::array<uint8_t, 8> magic;
  uint32_t version, shardCount;
  uint64_t fileBytes;  // up to the end of the table
  uint32_t tableChecksum;
  uint32_t checksum;  // of the fields above
};
static_assert(sizeof(FileHeader) == 32);

// From format 4 on, a log may follow the table, and the header has 16 more bytes about it. TypeScript reads both.
constexpr bool hasLog(uint32_t format) { return format >= 4; }
constexpr uint64_t headerBytes(uint32_t format) { return sizeof(FileHeader) + (hasLog(format) ? 16 : 0); }

// The table follows the sections: an entry for each shard's header, suffix array and δ component, then one
// for the catalogue.
struct SectionEntry {
  uint32_t bytes, checksum;
};

template <class T>
ByteSpan bytesOf(std::span<T> items) {
  return {reinterpret_cast<const uint8_t*>(items.data()), items.size_bytes()};
}

inline ByteSpan checkedPartOf(const FileHeader& header) {
  return bytesOf(std::span(&header, 1)).first(offsetof(FileHeader, checksum));
}

// A catalogue that lists segments starts with a word that no length can be.
inline uint32_t formatOf(ByteSpan catalogue) {
  if (catalogue.size() < 4) return 1;
  const auto mark = loadUnaligned<uint32_t>(catalogue.data());
  return mark == 0 ? 2 : mark == UINT32_MAX ? 3 : mark == UINT32_MAX - 1 ? 4 : 1;
}

inline uint64_t tableEntries(uint64_t shardCount) { return kSectionsPerShard * shardCount + 1; }

}  // namespace smi
