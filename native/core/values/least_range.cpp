#include "values/least_range.hpp"

#include <array>
#include <charconv>

namespace smi {
namespace {

bool isWhole(double value) { return value == std::trunc(value); }

double asWritten(double value) {
  if (isWhole(value) || static_cast<float>(value) != value) return value;
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, 6).ptr;
  double written = 0;
  std::from_chars(text.begin(), end, written);
  return static_cast<float>(written) == value ? written : value;
}

}  // namespace

bool LeastRange::isMetAsWritten(double low, double high, double range) const {
  const bool areWhole = isWhole(low) && isWhole(high);
  const double from = asWritten(low), to = asWritten(high), largest = std::max(std::abs(from), std::abs(to));
  return (areWhole ? range : to - from + 0x1p-52 * largest) >= neededAt(largest) * (1 - 0x1p-50);
}

}  // namespace smi
