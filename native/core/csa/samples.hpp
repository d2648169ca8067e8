#pragma once

#include "base/bit_stream.hpp"
#include "csa/ranked_bits.hpp"

namespace smi {

// A row whose suffix starts a block.
struct Sample {
  uint32_t row, block;
};

// The suffix array at every B-th text position: which rows are marked, and the block that each one starts.
class Samples {
 public:
  // The samples are in row order.
  static void write(const ByteSink& out, std::span<const Sample> samples, uint32_t blockSize);
  void write(const ByteSink& out) const;
  void read(ByteReader& in, uint32_t rows, uint32_t blockSize);

  const RankedBits& marks() const { return marks_; }
  uint32_t count() const { return count_; }
  uint32_t blockSize() const { return blockSize_; }
  size_t memoryBytes() const { return marks_.memoryBytes() + blocks_.bytes(); }

  void prefetchBlock(uint32_t mark) const { prefetch(&blocks_[uint64_t{mark} * width_ / 8]); }

  // The block of the mark-th marked row.
  uint32_t block(uint32_t mark) const {
    const uint64_t block = readBits(blocks_.data(), uint64_t{mark} * width_, width_);
    checkFile(block < count_, "a suffix array sample is out of range");
    return static_cast<uint32_t>(block);
  }

  template <class Visit>
  void forEach(const Visit& visit) const {
    uint32_t mark = 0;
    marks_.forEachOne([&](uint32_t row) { visit(Sample{row, block(mark++)}); });
  }

 private:
  RankedBits marks_;
  Pages<uint8_t> blocks_;
  uint32_t count_ = 0, blockSize_ = 0;
  unsigned width_ = 0;
};

}  // namespace smi
