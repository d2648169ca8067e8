#include "nearest/rank_pattern.hpp"

#include <cmath>
#include <limits>

#include "base/error.hpp"

namespace smi {
namespace {

// The kernel's floats put a score off by less than 2^-16: see LaneSums, with Cauchy and Schwarz for the products'
// sizes.
constexpr double kScoreSlack = 0x1p-14;

}  // namespace

RankPattern::RankPattern(std::span<const double> ranks) : length_(static_cast<uint32_t>(ranks.size())) {
  checkArgument(length_ >= 2 && length_ <= kLongestRankedPattern, "a pattern cannot be ranked");
  const unsigned shift = length_ > kLongestWithWholeWeights ? 1 : 0;
  ranks_.resize(2 * ranks.size() + 4);
  weights_.resize(length_ <= kLongestWithByteRanks ? ranks_.size() : 0);
  oddWeights_.resize(weights_.size());
  byteRanks_.resize(weights_.size());
  for (uint32_t i = 0; i < length_; ++i) {
    checkArgument(std::abs(ranks[i]) < length_, "a rank is out of range");
    const auto rank = static_cast<int64_t>(ranks[i]);
    norm_ += rank * rank;
    ranks_[i] = ranks_[length_ + i] = static_cast<int16_t>(rank);
    if (weights_.empty()) continue;
    byteRanks_[i] = byteRanks_[length_ + i] = static_cast<int8_t>(rank);
    const auto weight = static_cast<unsigned>(rank + length_ - 1);
    weights_[i] = weights_[length_ + i] = static_cast<uint8_t>(weight >> shift);
    oddWeightCount_ += oddWeights_[i] = oddWeights_[length_ + i] = static_cast<uint8_t>(weight & shift);
  }
  checkArgument(norm_ > 0, "a pattern is flat");
}

RankTarget RankPattern::targetFor(double least, const std::optional<Scored>& floor, int64_t position) const {
  const double score = least - kScoreSlack, norm = static_cast<double>(norm_);
  // A window's dot is at most its norm: no ranks fit it better than its own with their ties broken. So the square of a
  // score is at most dot / the pattern's norm, and most windows are ruled out before their norm is known.
  const double leastDot = score > 0 ? (score * score - kScoreSlack) * norm : -std::numeric_limits<double>::infinity();
  // The most that the ranks at the odd weights can add up to: those of the largest values.
  const auto oddSum = static_cast<double>(oddWeightCount_ * (length_ - oddWeightCount_));
  const bool tiesLose = floor && floor->position < position && length_ <= kLongestWithShortSums;
  return {ranks_.data(),
          byteRanks_.data(),
          weights_.data(),
          oddWeights_.data(),
          static_cast<float>(length_ > kLongestWithWholeWeights ? (leastDot - oddSum) / 2 : leastDot),
          static_cast<float>(leastDot),
          static_cast<float>(score * std::abs(score) * norm),
          static_cast<float>(score * std::sqrt(norm)),
          tiesLose ? static_cast<int32_t>(floor->dot) : 0,
          tiesLose ? static_cast<int32_t>(floor->norm) : 0};
}

}  // namespace smi
