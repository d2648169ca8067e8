#include "csa/ranked_bits.hpp"

namespace smi {
namespace {

// This file is built for any CPU, where std::popcount is a call into a table.
uint64_t countOnes(uint64_t word) {
  word -= (word >> 1) & 0x5555555555555555;
  word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
  return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56;
}

}  // namespace

void RankedBits::assign(const void* plainWords) {
  const size_t wordCount = divideRoundingUp<size_t>(size_, 64);
  for (size_t first = 0; first < wordCount; first += kDataWords) {
    std::memcpy(&words_[first / kDataWords * 8 + 1], static_cast<const uint8_t*>(plainWords) + 8 * first,
                8 * std::min<size_t>(kDataWords, wordCount - first));
  }
}

void RankedBits::count() {
  uint64_t before = 0;
  for (size_t line = 0; line < words_.size(); line += 8) {
    uint64_t header = before, inLine = 0;
    for (unsigned pair = 0; pair < 3; ++pair) {
      inLine += countOnes(words_[line + 2 * size_t{pair} + 1]) + countOnes(words_[line + 2 * size_t{pair} + 2]);
      header |= inLine << (32 + 9 * pair);
    }
    words_[line] = header;
    before += inLine + countOnes(words_[line + kDataWords]);
  }
}

RankEstimates::RankEstimates(const RankedBits& bits) : ranks_(bits.size() / kStride + 2), size_(bits.size()) {
  for (uint32_t i = 0; i < ranks_.size(); ++i) ranks_[i] = bits.rank(std::min(i * kStride, size_));
}

}  // namespace smi
