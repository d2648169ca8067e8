#include "shard/stretch.hpp"

#include "kernels/kernels.hpp"

namespace smi {

void Stretch::decode(uint32_t from, uint32_t to, uint32_t* suffixes) {
  const uint32_t blockSize = shard_.blockSize(), firstBlock = from / blockSize, start = firstBlock * blockSize;
  const uint32_t blocks = divideRoundingUp(to - start, blockSize);
  const uint32_t length = std::min(blocks * blockSize, shard_.length() - start);
  skipped_ = from - start;
  size_ = to - from;

  // Symbols start at index 1, so that a walker's stop is never below 0. Vector reads run a little past the end.
  symbols_.resize(size_t{blocks} * blockSize + 8);
  const uint32_t* endRows = shard_.blockEndRows() + firstBlock;
  std::vector<Walker> walkers(blocks);
  for (uint32_t i = 0; i < blocks; ++i) walkers[i] = {endRows[i], std::min(length, (i + 1) * blockSize), i * blockSize};
  kernels().walkToStops(shard_.csa, walkers, symbols_.data(), suffixes, start - 1);
  decodeKeys(firstBlock, to - start);
}

void Stretch::decodeKeys(uint32_t firstBlock, uint32_t length) {
  const Kernels& kernel = kernels();
  const uint32_t blockSize = shard_.blockSize();
  const uint8_t* symbols = symbols_.data() + 1;
  keys_.resize(length);
  lanes_.resize(size_t{blockSize} * kernel.lanes);
  for (uint32_t at = 0; at < length;) {
    LaneWork work{};
    for (; work.used < kernel.lanes && at < length; ++work.used, at += blockSize) {
      work.block[work.used] = firstBlock++;
      work.symbolsAt[work.used] = at;
      work.count[work.used] = std::min(blockSize, length - at);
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
