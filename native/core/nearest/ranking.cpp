#include "nearest/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "base/error.hpp"

namespace smi {

bool ranksBefore(const Scored& a, const Scored& b) {
  if (a.norm == b.norm) return a.dot != b.dot ? a.dot > b.dot : a.position < b.position;
  // A sum is below 2^35, so these fit.
  const auto weight = [](const Scored& window, int64_t otherNorm) {
    return static_cast<__int128>(window.dot) * std::abs(window.dot) * otherNorm;
  };
  const __int128 left = weight(a, b.norm), right = weight(b, a.norm);
  return left != right ? left > right : a.position < b.position;
}

Ranking::Ranking(uint32_t length, int64_t norm, RankingRules rules)
    : Keeper(length, norm), rules_(rules), allowance_(rules.isAlone) {
  checkArgument(rules.limit >= 1, "a ranking has no room");
}

bool Ranking::wantsThinning() const {
  return !rules_.overlap && static_cast<double>(rules_.limit) * length() >= kManyWindows;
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
    const std::vector<size_t> picked = pick(rules_.overlap ? 1 : 2 * length() - 1);
    if (picked.size() == rules_.limit) {
      windows_.resize(sorted_ = picked.back() + 1);
      floor_ = windows_.back();
    }
  }
  if (!allowance_.covers(windows_.size(), windows_.capacity())) {
    windows_ = std::vector<Scored>();
    sorted_ = 0;
  }
  return floor_;
}

void Ranking::writeResults(std::vector<double>& numbers) {
  const std::lock_guard guard(lock_);
  const std::vector<size_t> best = pick(rules_.overlap ? 1 : length());
  numbers.push_back(isPutOff() ? -1 : static_cast<double>(best.size()));
  for (const size_t at : best) numbers.push_back(static_cast<double>(windows_[at].position));
  double score = 1;
  const Scored* previous = nullptr;
  for (const size_t at : best) {
    const Scored& window = windows_[at];
    // Equal scores from different sums could round apart.
    const bool tied =
        previous != nullptr && !ranksBefore({0, previous->dot, previous->norm}, {0, window.dot, window.norm});
    if (!tied) score = std::clamp(scoreOf(window), -1.0, score);
    numbers.push_back(score);
    previous = &window;
  }
}

}  // namespace smi
