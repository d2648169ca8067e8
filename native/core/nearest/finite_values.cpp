#include "nearest/finite_values.hpp"

#include <bit>
#include <cmath>
#include <cstring>

namespace smi {
namespace {

// With a longer period, so few windows tie that scoring each costs little.
constexpr uint32_t kLongestPeriod = 64;

// So many floats are made and checked at a time, in the first-level cache.
constexpr size_t kFloatsAtOnce = 256;

// For doubles the three tests together prove that no rounding took place.
template <class T, class Rise>
bool risesBy(T from, T to, Rise rise) {
  if constexpr (std::is_floating_point_v<T>) return (to - from == rise) & (to - rise == from) & (from + rise == to);
  return static_cast<Rise>(to) - static_cast<Rise>(from) == rise;
}

// How many of the first `count` values rise to the one `period` later by exactly as much as the first does.
template <class T>
size_t countRepeats(const T* values, size_t count, size_t period) {
  using Whole = std::conditional_t<sizeof(T) < 8, int64_t, __int128>;
  using Rise = std::conditional_t<std::is_floating_point_v<T>, T, Whole>;
  const Rise rise = static_cast<Rise>(values[period]) - static_cast<Rise>(values[0]);
  if (rise == 0 && std::memcmp(values, values + period, count * sizeof(T)) == 0) return count;
  size_t at = 0;
  while (at < count && risesBy(values[at], values[at + period], rise)) ++at;
  return at;
}

// Without a branch, so that it runs in vectors. Only an exponent of all ones carries into the sign.
bool areFinite(std::span<const double> values) {
  uint64_t carries = 0;
  for (const double value : values) carries |= (std::bit_cast<uint64_t>(value) & INT64_MAX) + (uint64_t{1} << 52);
  return carries >> 63 == 0;
}

}  // namespace

double* FiniteValues::allocate(size_t size) {
  words_.reset(new double[size]);
  values_ = {ValueType::Float64, words_.get(), size};
  return words_.get();
}

void FiniteValues::takeIntegers(ValueSpan keys) {
  values_ = keys;
  if (keys.type != ValueType::Int64 || keys.size == 0) return;
  const std::span typed(static_cast<const int64_t*>(keys.data), keys.size);
  int64_t lowest = typed[0], highest = lowest;
  for (const int64_t key : typed) {
    lowest = std::min(lowest, key);
    highest = std::max(highest, key);
  }
  const auto above = [&](int64_t key) { return static_cast<uint64_t>(key) - static_cast<uint64_t>(lowest); };
  double* out = allocate(keys.size);
  if (above(highest) >> 53 == 0) {
    for (const int64_t key : typed) *out++ = static_cast<double>(key - lowest);
  } else {
    values_.type = ValueType::Uint64;
    for (const int64_t key : typed) *out++ = std::bit_cast<double>(above(key));
  }
}

template <class Read>
void FiniteValues::takeFloats(size_t size, const Read& read) {
  double* out = allocate(size);
  for (size_t first = 0; first < size; first += kFloatsAtOnce) {
    const std::span some(out + first, std::min(kFloatsAtOnce, size - first));
    read(first, some);
    if (areFinite(some)) continue;
    for (auto at = static_cast<uint32_t>(first); at < first + some.size(); ++at) {
      if (std::isfinite(out[at])) continue;
      holes_.add(at, at + 1);
      out[at] = at == 0 ? 0 : out[at - 1];
    }
  }
  // Holes at the start have no value before them.
  if (!holes_.meets(0, 1)) return;
  const uint32_t firstFinite = holes_.list()[0].to;
  if (firstFinite < size) std::fill_n(out, firstFinite, out[firstFinite]);
}

FiniteValues::FiniteValues(ValueSpan values, ValueSpan keys) {
  if (!isFloat(values.type)) {
    takeIntegers(keys);
    return;
  }
  takeFloats(values.size, [&](size_t first, std::span<double> out) {
    values.typed([&](const auto* typed) { std::copy_n(typed + first, out.size(), out.data()); });
  });
}

FiniteValues::FiniteValues(const Excerpt& excerpt, const KeyMap& keyMap) {
  if (!isFloat(keyMap.type())) {
    takeIntegers(excerpt.keys());
    return;
  }
  std::array<Key, kFloatsAtOnce> keys{};
  takeFloats(excerpt.keys().size, [&](size_t first, std::span<double> out) {
    const std::span some(keys.data(), out.size());
    excerpt.wideKeys(first, some);
    // The next keys arrive while these are divided.
    const ValueSpan all = excerpt.keys(),
                    next = all.slice(first + some.size(), std::min(all.size, first + 2 * some.size()));
    for (size_t byte = 0; byte < next.size * byteWidth(next.type); byte += kCacheLine)
      prefetch(static_cast<const char*>(next.data) + byte);
    keyMap.toDoubles(some, out.data());
  });
}

uint32_t FiniteValues::periodIn(uint32_t from, uint32_t to) const {
  return values_.typed([&](const auto* values) -> uint32_t {
    // Near misses of many periods would otherwise each be followed to their end.
    size_t budget = 2 * size_t{to - from};
    for (uint32_t period = 1; period <= kLongestPeriod && from + period < to; ++period) {
      const size_t count = to - from - period, repeats = countRepeats(values + from, count, period);
      if (repeats == count) return period;
      if (repeats >= budget) break;
      budget -= repeats;
    }
    return 0;
  });
}

}  // namespace smi
