#include "nearest/move_pattern.hpp"

#include <cmath>

#include "base/error.hpp"
#include "plan/rank_target.hpp"

namespace smi {

MovePattern::MovePattern(std::span<const double> units) : units_(units.begin(), units.end()) {
  const size_t length = units.size();
  checkArgument(length >= 2 && length <= kLongestRankedPattern, "a pattern cannot be ranked");
  wideWeights_.resize(length);
  double after = 0, weightSquares = 0, unitSquares = units[0] * units[0];
  for (size_t move = length - 1; move-- > 0;) {
    wideWeights_[move] = after += units[move + 1];
    weightSquares += after * after;
    unitSquares += units[move + 1] * units[move + 1];
  }
  checkArgument(std::abs(unitSquares - 1) < 1e-9 && std::abs(after + units[0]) < 1e-9, "a pattern is not of unit size");
  const bool isInFloats = length <= kLongestInFloats;
  if (isInFloats) weights_.assign(wideWeights_.begin(), wideWeights_.end());
  // A sum of n rounded products is off by at most (n + 2) units in the last place of the sum of their sizes. By Cauchy
  // and Schwarz that sum is at most the weights' norm times the moves', and the moves' norm is at most twice the root.
  const double unit = isInFloats ? 0x1p-24 : 0x1p-53;
  const auto terms = static_cast<double>(length + 8);
  const double dotError = terms * unit * 2 * std::sqrt(weightSquares);
  // A tile joins stretches to find a root, and each join rounds five times. So the distance between two means that make
  // a stretch of n values is off by at most 6n units of the window's range, which is at most √2 times the root. The
  // root is the norm of those distances, weighted, and the squared weights times (6n)² add up to less than 12 terms³.
  const double rootError = 5 * terms * std::sqrt(terms) * unit;
  // The rest covers the rounding of the floor, and the moves and squares that a tile takes for 0.
  slack_ = dotError + rootError + 0x1p-18;
}

}  // namespace smi
