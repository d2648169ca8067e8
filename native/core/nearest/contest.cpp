#include "nearest/contest.hpp"

#include <algorithm>
#include <cmath>

namespace smi {
namespace {

// Equal scores from different sums differ by less than this.
constexpr double kRounding = 0x1p-50;

class Entry final : public Keeper {
 public:
  Entry(Contest& contest, uint32_t length, int64_t norm) : Keeper(length, norm), contest_(contest) {}

  bool isPutOff() const override { return contest_.isPutOff(); }
  bool wantsThinning() const override { return false; }
  double leastScore(const std::optional<Scored>&) const override { return contest_.leastScore(); }

  std::optional<Scored> add(std::vector<Scored>& windows) override {
    if (!windows.empty()) contest_.add(*this, windows);
    windows.clear();
    return std::nullopt;
  }

 private:
  Contest& contest_;
};

double squareOf(const Scored& window, int64_t norm) {
  const auto dot = static_cast<long double>(window.dot);
  return static_cast<double>(dot * std::abs(dot) / (static_cast<long double>(window.norm) * norm));
}

void write(std::span<const Placed> windows, std::vector<double>& numbers) {
  numbers.push_back(static_cast<double>(windows.size()));
  for (const Placed& window : windows) numbers.push_back(static_cast<double>(window.position));
  for (size_t at = 0; at < windows.size(); ++at)
    numbers.push_back(at > 0 && windows[at].square == windows[at - 1].square ? numbers.back() : windows[at].score);
  for (const Placed& window : windows) numbers.push_back(static_cast<double>(window.length));
}

std::vector<Placed> bestOf(std::span<const Placed> windows, uint64_t limit) {
  std::vector<Placed> best(std::min<uint64_t>(limit, windows.size()));
  std::partial_sort_copy(windows.begin(), windows.end(), best.begin(), best.end(), isBetter);
  return best;
}

}  // namespace

Contest::Contest(ContestRules rules) : rules_(rules), allowance_(rules.isAlone), least_(rules.minScore) {
  checkArgument(rules.limit >= 1, "a contest has no room");
}

std::unique_ptr<Keeper> Contest::enter(uint32_t length, int64_t norm) {
  longest_ = std::max<int64_t>(longest_, length);
  return std::make_unique<Entry>(*this, length, norm);
}

bool Contest::thins() const {
  if (rules_.overlap == Overlap::kAll) return false;
  // While the floor may rise, any window may yet be a signal.
  return needsSignals() ? isFloorFixed()
                        : static_cast<double>(rules_.limit) * static_cast<double>(longest_) >= kManyWindows;
}

void Contest::add(const Keeper& keeper, std::span<const Scored> windows) {
  const std::lock_guard guard(lock_);
  if (isPutOff()) return;
  std::vector<Placed>& kept = thins() ? setAside_[std::this_thread::get_id()] : windows_;
  for (const Scored& window : windows) {
    const double score = std::clamp(keeper.scoreOf(window), -1.0, 1.0);
    if (score < leastScore()) continue;
    const Placed placed{window.position, static_cast<int16_t>(keeper.length()), score, squareOf(window, keeper.norm())};
    if (!last_ || isBetter(placed, *last_)) kept.push_back(placed);
  }
  prune();
  account();
}

void Contest::settle(Strips whole) {
  std::unique_lock guard(lock_);
  auto own = setAside_.extract(std::this_thread::get_id());
  if (own.empty()) return;
  guard.unlock();
  std::vector<SeenEnds> seen;
  for (const Strip& strip : whole) {
    const int64_t first = std::max<int64_t>(strip.own - strip.from + 1, longest_);
    if (first <= strip.size()) seen.push_back({strip.position + first, strip.position + strip.size()});
  }
  thinSeen(own.mapped(), seen, {longest_, rules_.overlap == Overlap::kBest, needsSignals()});
  guard.lock();
  if (isPutOff()) return;
  windows_.insert(windows_.end(), own.mapped().begin(), own.mapped().end());
  prune();
  account();
}

void Contest::sort() {
  const auto unsorted = windows_.begin() + static_cast<ptrdiff_t>(sorted_);
  const auto before = [](const Placed& a, const Placed& b) { return isBetter(a, b); };
  std::sort(unsorted, windows_.end(), before);
  std::inplace_merge(windows_.begin(), unsorted, windows_.end(), before);
  sorted_ = windows_.size();
}

void Contest::prune() {
  if (windows_.size() < rules_.limit || 2 * windows_.size() <= 3 * sorted_ || (needsSignals() && isFloorFixed()))
    return;
  sort();
  // No window overlaps two that are this far apart, so each result rules out one of them at most.
  const std::vector<Placed> best = rules_.overlap == Overlap::kAll && !needsSignals()
                                       ? bestOf(windows_, rules_.limit)
                                       : bestOfNeighbours(windows_, rules_.limit, longest_ - 1);
  if (best.size() < rules_.limit) return;
  const Placed last = best.back();
  least_ = std::max(leastScore(), last.square == 1 ? 1 : last.score - kRounding);
  if (!needsSignals()) last_ = last;
  std::erase_if(windows_, [&](const Placed& each) { return last_ ? isBetter(last, each) : each.score < leastScore(); });
  sorted_ = windows_.size();
}

void Contest::account() {
  size_t aside = 0;
  for (const auto& [thread, windows] : setAside_) aside += windows.size();
  if (allowance_.covers(windows_.size() + aside, windows_.capacity() + aside)) return;
  windows_ = std::vector<Placed>();
  setAside_.clear();
  sorted_ = 0;
}

// The score of the last that the best-of-neighbours rule lists, if it fills the limit.
double Contest::floor() {
  if (isFloorFixed()) return leastScore();
  if (windows_.size() < rules_.limit) return rules_.minScore;
  sort();
  const std::vector<Placed> best = bestOfNeighbours(windows_, rules_.limit, 0);
  if (best.size() < rules_.limit) return rules_.minScore;
  double least = best.back().score;
  for (const Placed& window : windows_)
    if (window.square == best.back().square) least = std::min(least, window.score);
  return least;
}

void Contest::writeResults(std::vector<double>& numbers) {
  const std::lock_guard guard(lock_);
  if (isPutOff()) return numbers.push_back(-1);
  const double least = needsSignals() ? floor() : rules_.minScore;
  std::erase_if(windows_, [&](const Placed& window) { return window.score < least; });
  sorted_ = 0;
  if (rules_.overlap == Overlap::kBest) {
    sort();
    write(bestOfNeighbours(windows_, rules_.limit, 0), numbers);
  }
  if (needsSignals() && rules_.overlap != Overlap::kAll) windows_ = signalsAmong(std::move(windows_));
  if (rules_.overlap != Overlap::kBest) write(bestOf(windows_, rules_.limit), numbers);
  if (!rules_.follows) return;
  // Threads add in any order, and what is read next should not depend on it.
  std::sort(windows_.begin(), windows_.end(), [](const Placed& a, const Placed& b) {
    return a.position != b.position ? a.position < b.position : a.length < b.length;
  });
  numbers.push_back(least);
  write(windows_, numbers);
}

}  // namespace smi
