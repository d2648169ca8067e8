#include "nearest/finite_values.hpp"

#include <bit>
#include <cmath>

namespace smi {
namespace {

// With a longer period, so few windows tie that scoring each costs little.
constexpr uint32_t kLongestPeriod = 64;

// For doubles the three tests together prove that no rounding took place.
bool risesBy(double from, double to, double rise) {
  return (to - from == rise) & (to - rise == from) & (from + rise == to);
}

}  // namespace

FiniteValues::FiniteValues(ValueSpan values) : words_(new double[values.size]), size_(values.size) {
  double* out = words_.get();
  const size_t size = values.size;
  values.typed([&]<class T>(const T* typed) {
    if constexpr (std::is_integral_v<T> && sizeof(T) == 8) {
      if (size == 0) return;
      const auto [lowest, highest] = std::minmax_element(typed, typed + size);
      const auto above = [level = static_cast<uint64_t>(*lowest)](T value) {
        return static_cast<uint64_t>(value) - level;
      };
      if (above(*highest) >> 53 != 0) type_ = ValueType::Uint64;
      for (size_t at = 0; at < size; ++at)
        out[at] = type_ == ValueType::Uint64 ? std::bit_cast<double>(above(typed[at]))
                                             : static_cast<double>(static_cast<int64_t>(above(typed[at])));
    } else if constexpr (std::is_integral_v<T>) {
      std::copy_n(typed, size, out);
    } else {
      const T* firstFinite = std::find_if(typed, typed + size, [](T value) { return std::isfinite(value); });
      double last = firstFinite < typed + size ? *firstFinite : 0;
      for (uint32_t at = 0; at < size; ++at) {
        if (std::isfinite(typed[at])) {
          last = typed[at];
        } else {
          holes_.add(at, at + 1);
        }
        out[at] = last;
      }
    }
  });
}

uint32_t FiniteValues::periodIn(uint32_t from, uint32_t to) const {
  const double* words = words_.get();
  const auto repeats = [&](uint32_t period, uint32_t at) {
    if (type_ == ValueType::Float64) return risesBy(words[at], words[at + period], words[from + period] - words[from]);
    const auto whole = [&](uint32_t place) { return static_cast<__int128>(std::bit_cast<uint64_t>(words[place])); };
    return whole(at + period) - whole(at) == whole(from + period) - whole(from);
  };
  // Near misses of many periods would otherwise each be followed to their end.
  size_t budget = 2 * size_t{to - from};
  for (uint32_t period = 1; period <= kLongestPeriod && from + period < to; ++period) {
    uint32_t at = from;
    while (at + period < to && repeats(period, at)) ++at;
    if (at + period == to) return period;
    if (at - from >= budget) break;
    budget -= at - from;
  }
  return 0;
}

}  // namespace smi
