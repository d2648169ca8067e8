#pragma once

#include <optional>

#include "shard/packed_keys.hpp"

namespace smi {

// The suffix array at every few text positions, far more densely than the file samples it.
class DenseSamples {
 public:
  DenseSamples() = default;

  // Given the row of each sampled position, in the text's order.
  DenseSamples(const Pages<uint32_t>& rows, uint32_t rowCount, const Workers& workers);

  const RankedBits& marks() const { return marks_; }
  size_t memoryBytes() const { return marks_.memoryBytes() + numbers_.bytes(); }

  void prefetchSample(uint32_t mark) const { prefetch(&numbers_[size_t{mark} * width_]); }

  // Which sample, counting along the text, the mark-th marked row is.
  uint32_t sampleAt(uint32_t mark) const {
    return loadUnaligned<uint32_t>(&numbers_[size_t{mark} * width_]) & static_cast<uint32_t>(lowBits(8 * width_));
  }

 private:
  RankedBits marks_;
  Pages<uint8_t> numbers_;
  unsigned width_ = 0;  // in bytes, so that threads can write neighbours
};

// A shard's keys and suffix array laid open, so that a candidate needs no decoding and at most a short walk.
class Resident {
 public:
  // With a rate of 1 it holds the whole suffix array. With more, every so many positions, and wide keys are packed.
  Resident(const Shard& shard, uint32_t sampleRate, const Workers& workers);

  size_t memoryBytes() const;

  // Copies keys [from, to) into other narrow keys of this shard.
  void copyKeys(uint32_t from, uint32_t to, NarrowKeys& out, size_t at) const;

  const uint32_t sampleRate;
  Pages<uint32_t> suffixes;  // at a rate of 1
  DenseSamples samples;      // at any other
  NarrowKeys keys;           // none, if they are packed
  std::optional<PackedKeys> packed;
  SkipTable skipTable;
};

}  // namespace smi
