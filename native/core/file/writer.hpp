#pragma once

#include "file/file.hpp"
#include "file/format.hpp"
#include "shard/shard.hpp"

namespace smi {

// Writes shards as they come, so that no more than one need be in memory. One thread uses it at a time.
class IndexWriter {
 public:
  explicit IndexWriter(int descriptor) : file_(descriptor) {}

  void add(const Shard& shard);
  void finish(ByteSpan catalogue);

 private:
  void addSection(ByteSpan bytes);
  // Extends the last section.
  void addChunk(ByteSpan bytes);

  File file_;
  uint64_t size_ = headerBytes(kNewestFormat);
  std::vector<SectionEntry> table_;
};

// What a shard adds to a file, and what a file takes besides its shards and its catalogue.
uint64_t fileBytesOf(const Shard& shard);
constexpr uint64_t kFrameBytes = headerBytes(kNewestFormat) + sizeof(SectionEntry);

}  // namespace smi
