#pragma once

#include <deque>
#include <memory>

#include "nearest/move_pattern.hpp"
#include "nearest/rank_pattern.hpp"
#include "nearest/window_filter.hpp"

namespace smi {

// A pattern in a pass, with the windows that count for it and the best of those so far.
struct Contestant {
  Contestant(std::span<const double> pattern, bool byMoves, RankingRules rules, const WindowFilter& own)
      : ranks(byMoves ? nullptr : std::make_unique<const RankPattern>(pattern)),
        moves(byMoves ? std::make_unique<const MovePattern>(pattern) : nullptr),
        ranking(static_cast<uint32_t>(pattern.size()), byMoves ? MovePattern::kNorm : ranks->norm(), rules),
        filter(own) {}

  // Whether no window at `position` or later can be a result: exact matches fill its limit, or it has been put off.
  bool isSettled(const std::optional<Scored>& floor, int64_t position) const {
    return ranking.isPutOff() || (floor && ranking.isPerfect(*floor) && floor->position < position);
  }

  // One of the two, by its measure.
  std::unique_ptr<const RankPattern> ranks;
  std::unique_ptr<const MovePattern> moves;
  Ranking ranking;
  WindowFilter filter;
};

// The patterns of one call. Any number of these may share a pass.
class NearestSearch {
 public:
  // `patterns` has each pattern's length, and then its ranks or unit values. `rules` has for each the numbers that
  // lib/nearest/nearest-query.ts lists, and those point into `ranges`.
  NearestSearch(std::span<const double> patterns, std::span<const double> rules, std::span<const double> ranges,
                bool isAlone);

  std::deque<Contestant>& contestants() { return contestants_; }

  // For each pattern: how many results it has, then the position and score of each. One that was put off has -1.
  std::vector<double> results();

 private:
  std::vector<double> ranges_;
  std::deque<Contestant> contestants_;
};

}  // namespace smi
