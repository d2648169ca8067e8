// Bit strings, least significant bit first.
#pragma once

#include "base/bytes.hpp"

namespace smi {

// How many bytes readBits may touch past the last bit asked for.
constexpr size_t kReadSlack = 16;

inline unsigned bitWidth(uint64_t value) { return static_cast<unsigned>(std::bit_width(value)); }

inline uint64_t lowBits(unsigned width) { return width >= 64 ? ~uint64_t{0} : (uint64_t{1} << width) - 1; }

// The bits above `width` are whatever follows.
inline uint64_t readUnmasked(const uint8_t* bytes, uint64_t at, unsigned width) {
  const unsigned skipped = at % 8;
  uint64_t value = loadUnaligned<uint64_t>(bytes + at / 8) >> skipped;
  if (width + skipped > 64) value |= uint64_t{bytes[at / 8 + 8]} << (64 - skipped);
  return value;
}

inline uint64_t readBits(const uint8_t* bytes, uint64_t at, unsigned width) {
  return readUnmasked(bytes, at, width) & lowBits(width);
}

class BitWriter {
 public:
  uint64_t size() const { return 64 * words_.size() + used_; }

  // The value must fit the width, which is at most 64.
  void put(uint64_t value, unsigned width) {
    pending_ |= value << used_;
    if (used_ + width >= 64) {
      words_.push_back(pending_);
      pending_ = used_ == 0 ? 0 : value >> (64 - used_);
    }
    used_ = (used_ + width) % 64;
  }

  void put(const BitWriter& other) {
    for (const uint64_t word : other.words_) put(word, 64);
    put(other.pending_, other.used_);
  }

  // Hands over the bits, padded with zeros to a whole byte, and starts afresh.
  void moveTo(const ByteSink& out) {
    const uint64_t count = divideRoundingUp<uint64_t>(size(), 8);
    words_.push_back(pending_);
    out({reinterpret_cast<const uint8_t*>(words_.data()), count});
    clear();
  }

  // Hands over the whole words once they are many. size() no longer counts them.
  void spillTo(const ByteSink& out) {
    if (words_.size() < kWordsPerSpill) return;
    out({reinterpret_cast<const uint8_t*>(words_.data()), 8 * words_.size()});
    words_.clear();
  }

  void clear() {
    words_.clear();
    pending_ = used_ = 0;
  }

 private:
  static constexpr size_t kWordsPerSpill = size_t{1} << 13;

  std::vector<uint64_t> words_;
  uint64_t pending_ = 0;
  unsigned used_ = 0;
};

}  // namespace smi
