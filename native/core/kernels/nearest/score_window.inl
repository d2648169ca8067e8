// Pearson's correlation of one window, in doubles. Every target adds in the same order, and so gives the same double.

// Exact before it is rounded once.
[[gnu::always_inline]] inline double riseFrom(double from, double to) { return to - from; }
[[gnu::always_inline]] inline double riseFrom(uint64_t from, uint64_t to) {
  return to >= from ? static_cast<double>(to - from) : -static_cast<double>(from - to);
}

template <std::signed_integral T>
[[gnu::always_inline]] inline double riseFrom(T from, T to) {
  if constexpr (sizeof(T) < 4) return to - from;
  return static_cast<double>(to) - static_cast<double>(from);
}

// Calls visit with a pointer to values of one of the types that nearest/finite_values.hpp gives.
template <class Visit>
[[gnu::always_inline]] inline auto withFiniteType(ValueSpan values, const Visit& visit) {
  if (values.type == ValueType::Int8) return visit(static_cast<const int8_t*>(values.data));
  if (values.type == ValueType::Int16) return visit(static_cast<const int16_t*>(values.data));
  if (values.type == ValueType::Int32) return visit(static_cast<const int32_t*>(values.data));
  if (values.type == ValueType::Uint64) return visit(static_cast<const uint64_t*>(values.data));
  return visit(static_cast<const double*>(values.data));
}

// Each sum is kept in this many parts, by the value's place.
constexpr unsigned kSumParts = 8;
using SumParts = std::array<double, kSumParts>;

inline double totalOf(const SumParts& parts) {
  return ((parts[0] + parts[4]) + (parts[2] + parts[6])) + ((parts[1] + parts[5]) + (parts[3] + parts[7]));
}

// Gives the sum of squares too, which says whether the rises were of a size that doubles can square.
inline std::pair<double, double> correlateRises(const double* rises, std::span<const double> units) {
  const size_t length = units.size(), whole = length / kSumParts * kSumParts;
  SumParts sums{}, squares{}, dots{};
  for (size_t i = 0; i < whole; i += kSumParts)
    for (unsigned part = 0; part < kSumParts; ++part) sums[part] += rises[i + part];
  for (size_t i = whole; i < length; ++i) sums[i - whole] += rises[i];
  const double mean = totalOf(sums) / static_cast<double>(length);
  for (size_t i = 0; i < whole; i += kSumParts) {
    for (unsigned part = 0; part < kSumParts; ++part) {
      const double centred = rises[i + part] - mean;
      squares[part] += centred * centred;
      dots[part] += centred * units[i + part];
    }
  }
  for (size_t i = whole; i < length; ++i) {
    squares[i - whole] += (rises[i] - mean) * (rises[i] - mean);
    dots[i - whole] += (rises[i] - mean) * units[i];
  }
  const double total = totalOf(squares);
  return {totalOf(dots) / __builtin_sqrt(total), total};
}

template <class T>
inline double scoreTyped(const T* values, std::span<const double> units, double* rises) {
  const size_t length = units.size();
  for (size_t i = 0; i < length; ++i) rises[i] = riseFrom(values[0], values[i]);
  const auto [score, squares] = correlateRises(rises, units);
  if (squares > 0x1p-800 && squares < 0x1p800) return score;

  if constexpr (std::is_floating_point_v<T>) {
    // The difference of two doubles may overflow, but not that of their halves.
    if (!(squares < 1))
      for (size_t i = 0; i < length; ++i) rises[i] = values[i] / 2 - values[0] / 2;
  }
  double widest = 0;
  for (size_t i = 0; i < length; ++i) widest = __builtin_fabs(rises[i]) > widest ? __builtin_fabs(rises[i]) : widest;
  if (widest == 0) return __builtin_nan("");
  for (size_t i = 0; i < length; ++i) rises[i] /= widest;
  return correlateRises(rises, units).first;
}

inline double scoreWindow(ValueSpan values, std::span<const double> units, double* scratch) {
  return withFiniteType(values, [&](const auto* typed) { return scoreTyped(typed, units, scratch); });
}
