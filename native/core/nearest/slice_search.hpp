#pragma once

#include "nearest/nearest_search.hpp"
#include "shard/shard.hpp"
#include "shard/strip.hpp"

namespace smi {

// One slice of a pass. Threads search the slices in any order.
struct PassSlice {
  std::vector<std::shared_ptr<NearestSearch>> searches;
  std::vector<Strip> strips;
  // Of the strips' values end to end, and NaN where they have none. Empty if no pattern goes by time.
  std::vector<double> times;
};

// Each returns true if no window after the strips' first can be a result, because every pattern is settled.
bool searchShardSlice(const PassSlice& slice, const Part& part, const Cancellation& cancellation);

// The strips cover the values from first to last. With a length other than 0, only such patterns are searched for.
bool searchValuesSlice(const PassSlice& slice, ValueSpan values, uint32_t onlyLength, const Cancellation& cancellation);

}  // namespace smi
