#include "nearest/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <unordered_map>
#include <utility>

#include "base/error.hpp"

namespace smi {
namespace {

// A limit of k keeps at most 4k times the pattern's length, and half as much again between two prunings.
constexpr size_t kMostWindowsAlone = size_t{1} << 24;   // 400 MB
constexpr size_t kMostWindowsShared = size_t{1} << 22;  // 100 MB
// Up to here a ranking may use as much room again, so that an ordinary query does not suffer for a greedy one.
constexpr size_t kOrdinaryWindows = size_t{1} << 13;
constexpr double kManyWindows = 1 << 15;

// Room that all rankings which are not alone have taken.
std::atomic<size_t> sharedWindows{0};

// The kernel's floats put a score off by less than 2^-16: see LaneSums, with Cauchy and Schwarz for the products'
// sizes.
constexpr double kScoreSlack = 0x1p-14;

}  // namespace

bool ranksBefore(const Scored& a, const Scored& b) {
  if (a.norm == b.norm) return a.dot != b.dot ? a.dot > b.dot : a.position < b.position;
  // A sum is below 2^35, so these fit.
  const auto weight = [](const Scored& window, int64_t otherNorm) {
    return static_cast<__int128>(window.dot) * std::abs(window.dot) * otherNorm;
  };
  const __int128 left = weight(a, b.norm), right = weight(b, a.norm);
  return left != right ? left > right : a.position < b.position;
}

Ranking::Ranking(std::span<const int32_t> ranks, RankingRules rules)
    : length_(static_cast<uint32_t>(ranks.size())), rules_(rules) {
  checkArgument(length_ >= 2 && length_ <= kLongestRankedPattern && rules.limit >= 1, "a pattern cannot be ranked");
  const unsigned shift = length_ > kLongestWithWholeWeights ? 1 : 0;
  ranks_.resize(2 * ranks.size() + 4);
  weights_.resize(length_ <= kLongestWithByteRanks ? ranks_.size() : 0);
  oddWeights_.resize(weights_.size());
  byteRanks_.resize(weights_.size());
  for (uint32_t i = 0; i < length_; ++i) {
    const int64_t rank = ranks[i];
    checkArgument(std::abs(rank) < length_, "a rank is out of range");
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

Ranking::~Ranking() { sharedWindows -= accounted_; }

bool Ranking::wantsThinning() const {
  return !rules_.overlap && static_cast<double>(rules_.limit) * length_ >= kManyWindows;
}

void Ranking::account() {
  const size_t room = windows_.capacity();
  if (rules_.isAlone ? windows_.size() <= kMostWindowsAlone : room == accounted_) return;
  if (!rules_.isAlone) {
    const size_t all = sharedWindows += room - std::exchange(accounted_, room);
    if (all <= (room <= kOrdinaryWindows ? 2 : 1) * kMostWindowsShared) return;
  }
  isPutOff_ = true;
  windows_ = std::vector<Scored>();
  sorted_ = 0;
  sharedWindows -= std::exchange(accounted_, 0);
}

double Ranking::scoreOf(const Scored& window) const {
  return static_cast<double>(window.dot) / std::sqrt(static_cast<double>(window.norm) * static_cast<double>(norm_));
}

RankTarget Ranking::targetFor(const std::optional<Scored>& floor, int64_t position) const {
  const double score = (floor ? scoreOf(*floor) : rules_.minScore) - kScoreSlack, norm = static_cast<double>(norm_);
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

std::vector<size_t> Ranking::pick(uint32_t distance) {
  const auto unsorted = windows_.begin() + static_cast<ptrdiff_t>(sorted_);
  const auto before = [](const Scored& a, const Scored& b) { return ranksBefore(a, b); };
  std::sort(unsorted, windows_.end(), before);
  std::inplace_merge(windows_.begin(), unsorted, windows_.end(), before);
  sorted_ = windows_.size();

  std::vector<size_t> picked;
  std::unordered_map<int64_t, int64_t> takenInCell;
  for (size_t i = 0; i < windows_.size() && picked.size() < rules_.limit; ++i) {
    const int64_t position = windows_[i].position, cell = position / distance;
    const auto clashesIn = [&](int64_t near) {
      const auto taken = takenInCell.find(near);
      return taken != takenInCell.end() && std::abs(taken->second - position) < distance;
    };
    if (distance > 1) {
      if (clashesIn(cell) || clashesIn(cell - 1) || clashesIn(cell + 1)) continue;
      takenInCell.emplace(cell, position);
    }
    picked.push_back(i);
  }
  return picked;
}

std::optional<Scored> Ranking::add(std::vector<Scored>& windows) {
  const std::lock_guard guard(lock_);
  if (windows.empty() || isPutOff()) {
    windows.clear();
    return floor_;
  }
  for (const Scored& window : windows)
    if ((!floor_ || ranksBefore(window, *floor_)) && scoreOf(window) >= rules_.minScore) windows_.push_back(window);
  windows.clear();
  if (windows_.size() >= rules_.limit && 2 * windows_.size() > 3 * sorted_) {
    // No window overlaps two that are this far apart, so each result rules out one of them at most.
    const std::vector<size_t> picked = pick(rules_.overlap ? 1 : 2 * length_ - 1);
    if (picked.size() == rules_.limit) {
      windows_.resize(sorted_ = picked.back() + 1);
      floor_ = windows_.back();
    }
  }
  account();
  return floor_;
}

std::vector<Scored> Ranking::results() {
  const std::lock_guard guard(lock_);
  std::vector<Scored> best;
  for (const size_t i : pick(rules_.overlap ? 1 : length_)) best.push_back(windows_[i]);
  return best;
}

}  // namespace smi
