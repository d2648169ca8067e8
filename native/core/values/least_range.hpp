#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <type_traits>

namespace smi {

// The scope options minRange and minRelativeRange. lib/engine/scope/least-range.ts is the same test, with its reasons.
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
    const double wanted = neededAt(largest);
    if (range >= wanted) return true;
    return range > 0 && range + 0x1p-21 * (largest + wanted) >= wanted &&
           isMetAsWritten(static_cast<double>(low), static_cast<double>(high), range);
  }

 private:
  double neededAt(double largest) const { return relative == 0 ? absolute : std::max(relative * largest, absolute); }
  bool isMetAsWritten(double low, double high, double range) const;
};

}  // namespace smi
