#pragma once

#include <span>
#include <vector>

#include "plan/move_target.hpp"

namespace smi {

// A pattern for Pearson's correlation.
class MovePattern {
 public:
  // A score is rounded to this many parts of 1, so that scores which are equal but for rounding go by position. It then
  // stands in a ranking as a dot, with this as both norms.
  static constexpr int64_t kNorm = 100'000'000'000;

  // As plan/move_target.hpp defines them.
  explicit MovePattern(std::span<const double> units);

  std::span<const double> units() const { return units_; }

  // What the kernel needs to find all that may score this much.
  MoveTarget targetFor(double score) const {
    return {weights_.data(), wideWeights_.data(), static_cast<float>(score - slack_)};
  }

 private:
  std::vector<double> units_, wideWeights_;
  std::vector<float> weights_;
  double slack_ = 0;
};

}  // namespace smi
