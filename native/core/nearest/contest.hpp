#pragma once

#include <map>
#include <mutex>
#include <thread>

#include "nearest/keeper.hpp"
#include "nearest/overlaps.hpp"
#include "shard/strip.hpp"

namespace smi {

// Which of overlapping windows are listed.
enum class Overlap : uint8_t { kBest, kAll, kFirst };

constexpr uint64_t kNoLimit = (uint64_t{1} << 53) - 1;

struct ContestRules {
  uint64_t limit;
  double minScore;
  Overlap overlap;
  // Whether its results include the windows that an outlook follows.
  bool follows;
  bool isAlone;
};

// The windows found so far for a pattern that has several lengths, or whose signals are asked for. Signals depend on
// every window that reaches the floor, so where a Ranking drops the floor's ties, this keeps them.
class Contest {
 public:
  explicit Contest(ContestRules rules);

  // The keeper for one of its lengths. All enter before the first window is added.
  std::unique_ptr<Keeper> enter(uint32_t length, int64_t norm);

  bool isPutOff() const { return allowance_.isSpent(); }
  double leastScore() const { return least_.load(std::memory_order_relaxed); }
  void add(const Keeper& keeper, std::span<const Scored> windows);

  // Whether it sets each thread's windows aside until `settle`. Once it does, it always does.
  bool thins() const;

  // Ends this thread's sweeps. `whole` has the strips in which all lengths were swept while it thinned.
  void settle(Strips whole);

  // Appends the number of results, their positions, scores and lengths. If it follows, then the floor, and the same for
  // the windows to follow. One that was put off appends -1.
  void writeResults(std::vector<double>& numbers);

 private:
  bool needsSignals() const { return rules_.follows || rules_.overlap == Overlap::kFirst; }
  bool isFloorFixed() const { return rules_.limit == kNoLimit || leastScore() == 1; }
  void sort();
  void prune();
  void account();
  double floor();

  ContestRules rules_;
  int64_t longest_ = 0;
  Allowance allowance_;
  std::atomic<double> least_;

  std::mutex lock_;
  std::vector<Placed> windows_;
  size_t sorted_ = 0;
  std::map<std::thread::id, std::vector<Placed>> setAside_;
  // Where ties need not be kept: no result ranks after it.
  std::optional<Placed> last_;
};

}  // namespace smi
