#pragma once

#include "shard/shard.hpp"
#include "shard/strip.hpp"

namespace smi {

// Decoding this many values at a time keeps them in the second-level cache and the walks in lockstep.
constexpr uint32_t kDecodeLength = 32768;

// Recovers the symbols and keys of consecutive positions from a compressed shard.
class ShardDecoder {
 public:
  explicit ShardDecoder(const Shard& shard, bool withRows = false) : shard_(shard), withRows_(withRows) {}

  void decode(uint32_t from, uint32_t to);

  std::span<const uint32_t> rows() const { return {rows_.data() + 1 + skipped_, size_}; }
  std::span<const Key> keys() const { return {keys_.data() + skipped_, size_}; }
  ByteSpan symbols() const { return {symbols_.data() + 1 + skipped_, size_}; }

  // Calls visit(keys) with the keys of the strips in order, a part at a time. Short strips are decoded together.
  template <class Visit>
  void forEach(Strips strips, const Visit& visit) {
    const uint32_t blockSize = shard_.blockSize(), mostBlocks = stepFor(shard_) / blockSize;
    std::vector<Runs::Run> wanted;
    const auto flush = [&] {
      decodeBlocks();
      for (const Runs::Run run : wanted) visit(std::span<const Key>(&keys_[run.from], run.to - run.from));
      wanted.clear();
      blocks_.clear();
    };
    blocks_.clear();
    for (const Strip& strip : strips) {
      for (uint32_t from = strip.from, to = 0; from < strip.to; from = to) {
        if (blocks_.size() == mostBlocks) flush();
        uint32_t block = from / blockSize;
        if (!blocks_.empty() && blocks_.back() == block) blocks_.pop_back();
        const uint32_t at = static_cast<uint32_t>(blocks_.size()) * blockSize + from % blockSize;
        while (blocks_.size() < mostBlocks && block * blockSize < strip.to) blocks_.push_back(block++);
        to = std::min(strip.to, block * blockSize);
        wanted.push_back({at, at + to - from});
      }
    }
    flush();
  }

  // The whole number of blocks nearest below kDecodeLength.
  static uint32_t stepFor(const Shard& shard) { return kDecodeLength / shard.blockSize() * shard.blockSize(); }

 private:
  // Each of blocks_ takes B places in symbols_ and keys_.
  void decodeBlocks();
  void decodeKeys();
  uint32_t lengthOf(uint32_t block) const {
    return std::min(shard_.blockSize(), shard_.length() - block * shard_.blockSize());
  }

  const Shard& shard_;
  const bool withRows_;
  std::vector<uint32_t> blocks_, rows_;
  Bytes symbols_;
  std::vector<Key> keys_;
  std::vector<int32_t> lanes_;
  uint32_t skipped_ = 0, size_ = 0;
};

}  // namespace smi
