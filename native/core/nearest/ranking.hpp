#pragma once

#include <mutex>

#include "nearest/keeper.hpp"

namespace smi {

// The order of results: by score, compared exactly, and then by position.
bool ranksBefore(const Scored& a, const Scored& b);

struct RankingRules {
  uint64_t limit;
  double minScore;
  bool overlap, isAlone;
};

// The best windows found so far for a pattern of one length, where nothing else is asked for.
class Ranking final : public Keeper {
 public:
  Ranking(uint32_t length, int64_t norm, RankingRules rules);

  bool isPutOff() const override { return allowance_.isSpent(); }
  bool wantsThinning() const override;
  std::optional<Scored> add(std::vector<Scored>& windows) override;
  double leastScore(const std::optional<Scored>& floor) const override {
    return floor ? scoreOf(*floor) : rules_.minScore;
  }

  // Appends the number of results, their positions and their scores. One that was put off appends -1.
  void writeResults(std::vector<double>& numbers);

 private:
  // Sorts the windows. Returns the best, then each next best that starts `distance` or more from those before it.
  std::vector<size_t> pick(uint32_t distance);

  RankingRules rules_;
  Allowance allowance_;

  std::mutex lock_;
  std::vector<Scored> windows_;
  size_t sorted_ = 0;
  std::optional<Scored> floor_;
};

}  // namespace smi
