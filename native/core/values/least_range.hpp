#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <type_traits>

namespace smi {

// The scope options minRange and minRelativeRange. lib/scope/least-range.ts is the same test.
struct LeastRange {
  double absolute = 0, relative = 0;

  bool isSet() const { return absolute > 0 || relative > 0; }

  // Given a window's least and greatest value.
  template <class T>
  bool admits(T low, T high) const {
    double range = 0;
    if constexpr (std::is_integral_v<T>) {
      range = static_cast<double>(static_cast<uint64_t>(high) - static_cast<uint64_t>(low));
    } else if (low != high) {
      range = static_cast<double>(high) - static_cast<double>(low);
    }
    const double largest = std::max(std::abs(static_cast<double>(low)), std::abs(static_cast<double>(high)));
    return range >= absolute && (relative == 0 || range >= relative * largest);
  }
};

}  // namespace smi
