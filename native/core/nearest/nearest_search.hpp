#pragma once

#include <deque>

#include "nearest/ranking.hpp"
#include "shard/shard.hpp"
#include "shard/strip.hpp"
#include "values/least_range.hpp"

namespace smi {

struct NearestOptions {
  RankingRules rules;
  LeastRange leastRange;
  std::optional<int64_t> exclude;
};

// One query for the windows nearest to some patterns. Threads give it slices of the data, in any order.
class NearestSearch {
 public:
  // `patterns` has each pattern's length, and then its ranks.
  NearestSearch(std::span<const int32_t> patterns, const NearestOptions& options);

  // Each returns true if no window after the strips' first can be a result, because exact matches fill every limit.
  bool searchShard(const Part& part, Strips strips, const Cancellation& cancellation);

  // The strips cover the values from first to last. With a length other than 0, only such patterns are searched for.
  bool searchValues(ValueSpan values, Strips strips, uint32_t onlyLength, const Cancellation& cancellation);

  // For each pattern: how many results it has, then the position and score of each.
  std::vector<double> results();

 private:
  class Pass;

  bool isSettledBefore(int64_t position);
  void searchExcerpt(const Part& part, Strips strips, const Cancellation& cancellation);

  NearestOptions options_;
  std::deque<Ranking> rankings_;
  std::vector<std::vector<Ranking*>> byLength_;
};

}  // namespace smi
