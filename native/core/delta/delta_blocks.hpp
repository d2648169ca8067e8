#pragma once

#include "base/pages.hpp"
#include "csa/symbols.hpp"
#include "delta/log_skewed.hpp"
#include "values/key_map.hpp"

namespace smi {

constexpr uint32_t kBlocksPerGroup = 32;

// The classes of value whose bound is stored with the block. An intermediate value's bound is its successor.
// An outside value is one whose symbol points before the block.
enum BoundClass : uint8_t { kMinimal, kMaximal, kOutside, kBoundClasses };

// A group's entry in the directory, as it lies in the file. The group's bytes are a record for each block (where its
// codes start, its first key, its bounds), in these widths and relative to these bases, then the blocks' codes.
struct Group {
  Key firstBase;
  uint32_t start;
  uint8_t offsetWidth, firstWidth, boundBase, boundWidth;

  unsigned recordWidth() const { return offsetWidth + firstWidth + kBoundClasses * unsigned{boundWidth}; }
};
static_assert(sizeof(Group) == 16);

struct BlockHeader {
  uint64_t codesAt;  // in bits
  Key first;
  std::array<uint64_t, kBoundClasses> bounds;
};

// Consecutive groups, encoded on their own so that threads can share a shard.
struct EncodedGroups {
  std::vector<Group> directory;
  Bytes bytes;
};

EncodedGroups encodeGroups(std::span<const Key> keys, const uint8_t* symbols, unsigned window, uint32_t blockSize);

// The δ component (T_δ): blocks of B keys that decode independently, given their symbols.
class DeltaBlocks {
 public:
  // A section is followed by this many zeros, so that decoding any block from any start stays inside it.
  static constexpr size_t kPadding = 8 * size_t{kMaxBlockSize} + 1024;

  static Pages<uint8_t> join(std::span<const EncodedGroups> parts);

  DeltaBlocks(Pages<uint8_t> paddedSection, uint32_t length, unsigned window, uint32_t blockSize);

  ByteSpan section() const { return {section_.data(), section_.size() - kPadding}; }
  const uint8_t* bytes() const { return bytes_; }
  unsigned window() const { return window_; }
  uint32_t blockSize() const { return blockSize_; }

  // Each of these needs the line that the one before it fetches.
  void prefetchGroup(uint32_t block) const { prefetch(&groupOf(block)); }
  void prefetchRecord(uint32_t block) const { prefetch(bytes_ + recordAt(block) / 8); }
  void prefetchCodes(uint32_t block) const {
    const uint8_t* codes = bytes_ + codesAt(block) / 8;
    prefetch(codes);
    prefetch(codes + 24);
  }

  BlockHeader header(uint32_t block) const {
    const Group& group = groupOf(block);
    const uint64_t firstAt = recordAt(block) + group.offsetWidth;
    BlockHeader header{codesAt(block), group.firstBase + readBits(bytes_, firstAt, group.firstWidth), {}};
    uint64_t codes = readBits(bytes_, firstAt + group.firstWidth, 8 * kBoundClasses);
    for (uint64_t& bound : header.bounds) {
      bound = kBounds[static_cast<uint8_t>(group.boundBase + (codes & lowBits(group.boundWidth)))];
      codes >>= group.boundWidth;
    }
    return header;
  }

  // Decodes `count` keys from the start of `block` on, through as many blocks as that takes.
  void decode(uint32_t block, const uint8_t* symbols, uint32_t count, Key* keys) const;

 private:
  const Group& groupOf(uint32_t block) const {
    return reinterpret_cast<const Group*>(section_.data())[block / kBlocksPerGroup];
  }

  uint64_t recordAt(uint32_t block) const {
    const Group& group = groupOf(block);
    return 8 * uint64_t{group.start} + uint64_t{block % kBlocksPerGroup} * group.recordWidth();
  }

  uint64_t codesAt(uint32_t block) const {
    const Group& group = groupOf(block);
    const uint64_t afterRecords = 8 * uint64_t{group.start} + uint64_t{kBlocksPerGroup} * group.recordWidth();
    return std::min(afterRecords + readBits(bytes_, recordAt(block), group.offsetWidth), bitCount_);
  }

  Pages<uint8_t> section_;
  const uint8_t* bytes_ = nullptr;
  uint64_t bitCount_ = 0;
  unsigned window_;
  uint32_t blockSize_;
};

}  // namespace smi
