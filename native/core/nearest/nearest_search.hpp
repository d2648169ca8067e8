#pragma once

#include <deque>

#include "nearest/ranking.hpp"
#include "nearest/window_filter.hpp"

namespace smi {

// A pattern in a pass, with the windows that count for it and the best of those so far.
struct Contestant {
  Contestant(std::span<const int32_t> ranks, RankingRules rules, const WindowFilter& own)
      : ranking(ranks, rules), filter(own) {}

  // Whether no window at `position` or later can be a result: exact matches fill its limit, or it has been put off.
  bool isSettled(const std::optional<Scored>& floor, int64_t position) const {
    return ranking.isPutOff() || (floor && ranking.isPerfect(*floor) && floor->position < position);
  }

  Ranking ranking;
  WindowFilter filter;
};

// The patterns of one call. Any number of these may share a pass.
class NearestSearch {
 public:
  // `patterns` has each pattern's length, and then its ranks. `rules` has for each the numbers that
  // lib/nearest/nearest-query.ts lists, and those point into `ranges`.
  NearestSearch(std::span<const int32_t> patterns, std::span<const double> rules, std::span<const double> ranges,
                bool isAlone);

  std::deque<Contestant>& contestants() { return contestants_; }

  // For each pattern: how many results it has, then the position and score of each. One that was put off has -1.
  std::vector<double> results();

 private:
  std::vector<double> ranges_;
  std::deque<Contestant> contestants_;
};

}  // namespace smi
