#pragma once

#include <span>

#include "nearest/keeper.hpp"
#include "plan/rank_target.hpp"

namespace smi {

// A pattern for Spearman's correlation.
class RankPattern {
 public:
  // As plan/rank_target.hpp defines them.
  explicit RankPattern(std::span<const double> ranks);

  int64_t norm() const { return norm_; }

  // What the kernel needs to find all that may score `least` and beat the floor, among windows at `position` or later.
  RankTarget targetFor(double least, const std::optional<Scored>& floor, int64_t position) const;

 private:
  uint32_t length_;
  int64_t norm_ = 0, oddWeightCount_ = 0;
  std::vector<int16_t> ranks_;
  std::vector<int8_t> byteRanks_;
  std::vector<uint8_t> weights_, oddWeights_;
};

}  // namespace smi
