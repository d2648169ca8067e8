#pragma once

#include <array>

#include "shapes/shape.hpp"
#include "values/value_type.hpp"

namespace smi::shapes {

// Numbers the short shapes in mixed radix. Digit k, from 1 to length - 1, tells where value k lies among the k before
// it: how many are at most as great (0 to k), and under Ties::Equal, added to that, how many are less (0 to 2k).
class ShapeCodes {
 public:
  static constexpr uint32_t kLongest = 8;
  static constexpr size_t kMostWindows = 1024;

  // With `mayEndEarly`, digits count from 1, and 0 is left to windows that have no such value.
  ShapeCodes(uint32_t length, Ties ties, bool mayEndEarly);

  uint32_t length() const { return length_; }
  uint32_t count() const { return weights_[0]; }

  // Sets codes[i] for the window at values[i], for every window that fits: at most kMostWindows.
  void encode(ValueSpan values, uint32_t* codes) const;

  // The code of a window's first `kept` values.
  uint32_t shortened(uint32_t code, uint32_t kept) const { return code - code % weights_[kept - 1]; }

  Shape decode(uint32_t code) const;

 private:
  uint32_t length_;
  Ties ties_;
  uint32_t leastDigit_;
  std::array<uint32_t, kLongest> radices_{}, weights_{};
};

}  // namespace smi::shapes
