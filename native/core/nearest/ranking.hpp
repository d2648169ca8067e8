#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

namespace smi {

// A window and its sums, as plan/rank_target.hpp or nearest/move_pattern.hpp defines them.
struct Scored {
  int64_t position, dot, norm;
};

// The order of results: by score, compared exactly, and then by position.
bool ranksBefore(const Scored& a, const Scored& b);

struct RankingRules {
  uint64_t limit;
  double minScore;
  bool overlap;
  // It may hold more windows than all other rankings together. The caller runs one such at a time.
  bool isAlone;
};

// The best windows found so far for one pattern. Any thread may add to it.
class Ranking {
 public:
  // `norm` is the pattern's.
  Ranking(uint32_t length, int64_t norm, RankingRules rules);
  Ranking(const Ranking&) = delete;
  Ranking& operator=(const Ranking&) = delete;
  ~Ranking();

  // Whether it had to give up its windows, because the rankings of the process would together hold too many.
  bool isPutOff() const { return isPutOff_.load(std::memory_order_relaxed); }

  // Whether it may keep so many windows that those which surely overlap a result are worth dropping first.
  bool wantsThinning() const;

  uint32_t length() const { return length_; }
  double scoreOf(const Scored& window) const;
  bool isPerfect(const Scored& window) const { return window.dot == norm_ && window.norm == norm_; }

  // Takes the windows over. Returns the floor, once there is one: no result ranks after it.
  std::optional<Scored> add(std::vector<Scored>& windows);

  double leastScore(const std::optional<Scored>& floor) const { return floor ? scoreOf(*floor) : rules_.minScore; }

  std::vector<Scored> results();

 private:
  // Sorts the windows. Returns the best, then each next best that starts `distance` or more from those before it.
  std::vector<size_t> pick(uint32_t distance);

  // Tells the process's count what it now holds, and gives up if that is too much.
  void account();

  uint32_t length_;
  int64_t norm_;
  RankingRules rules_;

  std::mutex lock_;
  std::vector<Scored> windows_;
  size_t sorted_ = 0, accounted_ = 0;
  std::atomic<bool> isPutOff_ = false;
  std::optional<Scored> floor_;
};

}  // namespace smi
