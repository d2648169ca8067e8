#pragma once

#include <algorithm>

#include "base/bytes.hpp"
#include "base/pages.hpp"

namespace smi {

// Bits with their rank counters in the same cache line, so that a rank costs one miss.
//
// A line is a header and seven words of bits. The header holds the ones before the line (32 bits), then the ones in
// its first two, four and six words (9 bits each).
class RankedBits {
 public:
  static constexpr uint32_t kDataWords = 7;

  RankedBits() = default;
  explicit RankedBits(uint32_t size) : words_((size / (64 * kDataWords) + size_t{1}) * 8), size_(size) {}

  // Where in words() a bit lies.
  static uint32_t slotOf(uint32_t position) { return position / 64 + position / (64 * kDataWords) + 1; }

  static uint32_t rankIn(const uint64_t* words, uint32_t slot, uint32_t position) {
    const uint64_t header = words[slot & ~7U];
    const uint32_t word = (slot - 1) % 8;
    const uint32_t inPairs = (header >> 32 << 9 >> (9 * (word / 2))) & 511;
    const uint64_t oddWordBefore = words[slot - 1] & (0 - uint64_t{word % 2});
    const uint64_t before = words[slot] & ((uint64_t{1} << (position % 64)) - 1);
    return static_cast<uint32_t>(header) + inPairs +
           static_cast<uint32_t>(std::popcount(oddWordBefore) + std::popcount(before));
  }

  uint32_t size() const { return size_; }
  const uint64_t* words() const { return words_.data(); }
  size_t memoryBytes() const { return words_.bytes(); }

  bool operator[](uint32_t position) const { return ((wordAt(position) >> (position % 64)) & 1) != 0; }

  // The ones before `position`, which may equal the size.
  uint32_t rank(uint32_t position) const { return rankIn(words(), slotOf(position), position); }

  uint64_t wordAt(uint32_t position) const { return words_[slotOf(position)]; }

  template <class Visit>
  void forEachOne(const Visit& visit) const {
    for (uint32_t start = 0; start < size_; start += 64)
      for (uint64_t word = wordAt(start); word != 0; word &= word - 1)
        visit(start + static_cast<uint32_t>(std::countr_zero(word)));
  }

  // After the last of these two calls, count() makes rank work.
  void set(uint32_t position) { words_[slotOf(position)] |= uint64_t{1} << (position % 64); }
  void assign(const void* plainWords);
  void count();

 private:
  Pages<uint64_t> words_;
  uint32_t size_ = 0;
};

// Guesses a rank from a table small enough to stay in cache. A lone query uses the guess to fetch the lines of later
// tree levels before the line that gives the true rank has arrived.
class RankEstimates {
 public:
  RankEstimates() = default;
  explicit RankEstimates(const RankedBits& bits);

  uint32_t operator()(uint32_t position) const {
    position = std::min(position, size_);
    const uint32_t* ranks = &ranks_[position / kStride];
    return ranks[0] + (ranks[1] - ranks[0]) * (position % kStride) / kStride;
  }

  size_t memoryBytes() const { return ranks_.bytes(); }

 private:
  static constexpr uint32_t kStride = 4096;

  Pages<uint32_t> ranks_;
  uint32_t size_ = 0;
};

}  // namespace smi
