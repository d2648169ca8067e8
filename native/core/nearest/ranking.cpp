#include "nearest/ranking.hpp"

#include <algorithm>
#include <cmath>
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

Ranking::Ranking(uint32_t length, int64_t norm, RankingRules rules) : length_(length), norm_(norm), rules_(rules) {
  checkArgument(rules.limit >= 1, "a ranking has no room");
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
