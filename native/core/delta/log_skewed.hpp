// The log-skewed code for a number in [0, last]. With L the width of `last`, the 2^L - 1 - last smallest numbers take
// L - 1 bits and the rest L. Bounds are kept as `last`, not as the paper's w = last + 1, which can be 2^64.
#pragma once

#include <array>

#include "base/bit_stream.hpp"

namespace smi {

// The classes of successive values cannot be predicted, and GCC turns `?:` into branches here.
inline uint64_t pick(bool condition, uint64_t ifTrue, uint64_t ifFalse) {
  return ifFalse ^ ((ifTrue ^ ifFalse) & (0 - static_cast<uint64_t>(condition)));
}

// bitWidth(last) and as many ones, with no branch for 0.
inline std::pair<unsigned, uint64_t> widthAndMask(uint64_t last) {
  const auto zeros = static_cast<unsigned>(std::countl_zero(last | 1)), isZero = static_cast<unsigned>(last == 0);
  return {64 - zeros - isZero, (~uint64_t{0} >> zeros) - isZero};
}

inline void writeSkewed(BitWriter& out, uint64_t value, uint64_t last) {
  const auto [width, full] = widthAndMask(last);
  const uint64_t shortCodes = full - last;
  out.put(value + pick(value > full / 2, shortCodes, 0), width - (value < shortCodes ? 1 : 0));
}

inline uint64_t readSkewed(const uint8_t* bytes, uint64_t& at, uint64_t last) {
  const auto [width, full] = widthAndMask(last);
  const uint64_t shortCodes = full - last, code = readUnmasked(bytes, at, width) & full, low = code & (full / 2);
  const bool isShort = low < shortCodes;
  at += width - (isShort ? 1 : 0);
  return pick(isShort, low, code - pick(code == low, 0, shortCodes));
}

// A block's bounds are rounded up to three significant bits, so that each fits a byte.
constexpr auto kBounds = [] {
  std::array<uint64_t, 256> bounds{};
  for (uint64_t code = 0; code < bounds.size(); ++code)
    bounds[code] = code < 8 ? code : code < 252 ? ((code % 4 + 5) << (code / 4 - 1)) - 1 : ~uint64_t{0};
  return bounds;
}();

// The first code whose bound is at least `last`.
inline uint8_t boundCode(uint64_t last) {
  if (last < 8) return static_cast<uint8_t>(last);
  const unsigned dropped = bitWidth(last) - 3;
  return static_cast<uint8_t>(4 * uint64_t{dropped} + (last >> dropped));
}

}  // namespace smi
