#include "shapes/shape_codes.hpp"

#include <string_view>

#include "kernels/kernels.hpp"

namespace smi::shapes {
namespace {

struct Layout {
  uint32_t length, leastDigit;
  const uint32_t* radices;
};

// After round k, digits[j] compares value j with the k before it. That is digit k of the window that starts at j - k,
// so a digit takes one comparison a value, and not k. The compiler turns each loop into vector code.
template <Ties kTies, class T>
[[gnu::always_inline]] inline void encodeAll(std::span<const T> values, Layout layout, uint32_t* codes) {
  // Lanes as wide as the values' spare the vector code from packing its comparisons, and doubles count exactly.
  using Lane = std::conditional_t<std::is_same_v<T, double>, double, int32_t>;
  constexpr size_t kMostValues = ShapeCodes::kMostWindows + ShapeCodes::kLongest;
  Lane digits[kMostValues], sums[kMostValues];
  std::fill_n(digits, values.size(), static_cast<Lane>(layout.leastDigit));
  std::fill_n(sums, values.size(), 0);
  for (uint32_t k = 1; k < layout.length; ++k) {
    const auto radix = static_cast<Lane>(layout.radices[k]);
    for (size_t i = 0; i + k < values.size(); ++i) {
      const Lane greater = values[i] > values[i + k] ? 1 : 0;
      const Lane less = kTies == Ties::Equal && values[i] < values[i + k] ? 1 : 0;
      digits[i + k] += less - greater + 1;
      sums[i] = sums[i] * radix + digits[i + k];
    }
  }
  const size_t windows = values.size() - std::min<size_t>(values.size(), layout.length - 1);
  for (size_t i = 0; i < windows; ++i) codes[i] = static_cast<int32_t>(sums[i]);
}

#ifdef __x86_64__
// Plain x86-64 has no vector multiplication of 32-bit integers, and no comparison of 64-bit ones.
template <Ties kTies, class T>
[[gnu::target("avx2")]] void encodeWithAvx2(std::span<const T> values, Layout layout, uint32_t* codes) {
  encodeAll<kTies>(values, layout, codes);
}
#endif

template <Ties kTies, class T>
void encodeWithBest(std::span<const T> values, Layout layout, uint32_t* codes) {
#ifdef __x86_64__
  if (std::string_view(kernels().name).starts_with("avx")) return encodeWithAvx2<kTies>(values, layout, codes);
#endif
  encodeAll<kTies>(values, layout, codes);
}

}  // namespace

ShapeCodes::ShapeCodes(uint32_t length, Ties ties, bool mayEndEarly)
    : length_(length), ties_(ties), leastDigit_(mayEndEarly ? 1 : 0) {
  checkArgument(length >= 1 && length <= kLongest, "these shapes are not short");
  weights_[length - 1] = 1;
  for (uint32_t k = length - 1; k > 0; --k) {
    radices_[k] = leastDigit_ + (ties == Ties::Equal ? 2 * k : k) + 1;
    weights_[k - 1] = weights_[k] * radices_[k];
  }
}

void ShapeCodes::encode(ValueSpan values, uint32_t* codes) const {
  checkArgument(values.size < kMostWindows + length_, "there are too many windows");
  const Layout layout{length_, leastDigit_, radices_.data()};
  values.typed([&](const auto* typed) {
    if (ties_ == Ties::Equal) return encodeWithBest<Ties::Equal>(std::span(typed, values.size), layout, codes);
    encodeWithBest<Ties::Position>(std::span(typed, values.size), layout, codes);
  });
}

Shape ShapeCodes::decode(uint32_t code) const {
  // Each value's digit among those so far, itself included: what a later value that equals it would get.
  std::array<uint32_t, kLongest> standings{1};
  for (uint32_t k = 1; k < length_; ++k) {
    const uint32_t digit = code / weights_[k] % radices_[k] - leastDigit_;
    for (uint32_t j = 0; j < k; ++j) {
      if (standings[j] > digit) ++standings[j];
      if (ties_ == Ties::Equal && standings[j] >= digit) ++standings[j];
    }
    standings[k] = digit + 1;
  }
  return shapeOf(std::span<const uint32_t>(standings.data(), length_), ties_);
}

}  // namespace smi::shapes
