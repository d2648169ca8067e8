#pragma once

#include "shard/shard.hpp"

namespace smi {

// Decoding this many values at a time keeps them in the second-level cache and the walks in lockstep.
constexpr uint32_t kStretchLength = 32768;

// Recovers the symbols and keys of consecutive positions from a compressed shard.
class Stretch {
 public:
  explicit Stretch(const Shard& shard) : shard_(shard) {}

  // With `suffixes`, also notes there the position of each row that the walks pass.
  void decode(uint32_t from, uint32_t to, uint32_t* suffixes = nullptr);

  std::span<const Key> keys() const { return {keys_.data() + skipped_, size_}; }
  ByteSpan symbols() const { return {symbols_.data() + 1 + skipped_, size_}; }

  // Decodes [from, to) stretch by stretch, and calls visit(position) after each with the position of its first key.
  template <class Visit>
  void forEach(uint32_t from, uint32_t to, const Visit& visit) {
    const uint32_t step = stepFor(shard_);
    for (uint32_t end = 0; from < to; from = end) {
      end = std::min(to, (from / step + 1) * step);
      decode(from, end);
      visit(from);
    }
  }

  // The whole number of blocks nearest below kStretchLength.
  static uint32_t stepFor(const Shard& shard) { return kStretchLength / shard.blockSize() * shard.blockSize(); }

 private:
  void decodeKeys(uint32_t firstBlock, uint32_t length);

  const Shard& shard_;
  Bytes symbols_;
  std::vector<Key> keys_;
  std::vector<int32_t> lanes_;
  uint32_t skipped_ = 0, size_ = 0;
};

}  // namespace smi
