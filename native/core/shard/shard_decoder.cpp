#include "shard/shard_decoder.hpp"

#include <numeric>

#include "kernels/kernels.hpp"

namespace smi {

void ShardDecoder::decode(uint32_t from, uint32_t to) {
  const uint32_t blockSize = shard_.blockSize(), firstBlock = from / blockSize;
  skipped_ = from % blockSize;
  size_ = to - from;
  blocks_.resize(divideRoundingUp(to, blockSize) - firstBlock);
  std::iota(blocks_.begin(), blocks_.end(), firstBlock);
  decodeBlocks();
}

void ShardDecoder::decodeBlocks() {
  if (blocks_.empty()) return;
  const uint32_t blockSize = shard_.blockSize();
  // Symbols start at index 1, so that a walker's stop is never below 0. Vector reads run a block and a little past the
  // end.
  symbols_.resize((blocks_.size() + 1) * blockSize + 8);
  const uint32_t* endRows = shard_.blockEndRows();
  std::vector<Walker> walkers(blocks_.size());
  for (uint32_t i = 0; i < blocks_.size(); ++i)
    walkers[i] = {endRows[blocks_[i]], i * blockSize + lengthOf(blocks_[i]), i * blockSize};
  if (withRows_) rows_.resize(symbols_.size());
  kernels().walkToStops(shard_.csa, walkers, symbols_.data(), withRows_ ? rows_.data() : nullptr);
  decodeKeys();
}

void ShardDecoder::decodeKeys() {
  const Kernels& kernel = kernels();
  const uint32_t blockSize = shard_.blockSize();
  const uint8_t* symbols = symbols_.data() + 1;
  keys_.resize(blocks_.size() * blockSize);
  lanes_.resize(size_t{blockSize} * kernel.lanes);
  for (uint32_t next = 0; next < blocks_.size();) {
    LaneWork work{};
    for (; work.used < kernel.lanes && next < blocks_.size(); ++work.used, ++next) {
      work.block[work.used] = blocks_[next];
      work.symbolsAt[work.used] = next * blockSize;
      work.count[work.used] = lengthOf(blocks_[next]);
    }
    std::array<Key, kMostLanes> origins{};
    const uint32_t wide = kernel.decodeLanes(shard_.deltas, work, symbols, lanes_.data(), origins.data());
    for (size_t lane = 0, stride = kernel.lanes; lane < work.used; ++lane) {
      Key* keys = &keys_[work.symbolsAt[lane]];
      const uint32_t count = work.count[lane];
      if (((wide >> lane) & 1) != 0) {
        shard_.deltas.decode(work.block[lane], symbols + work.symbolsAt[lane], count, keys);
        continue;
      }
      const Key origin = origins[lane];
      for (uint32_t i = 0; i < count; ++i) keys[i] = origin + static_cast<Key>(int64_t{lanes_[i * stride + lane]});
    }
  }
}

}  // namespace smi
