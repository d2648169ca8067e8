#pragma once

#include <algorithm>
#include <span>

#include "values/least_range.hpp"

namespace smi {

// Which of a pass's windows count for one pattern. lib/engine/nearest/nearest-query.ts fills it in.
struct WindowFilter {
  LeastRange leastRange;
  // A window shares no position with [excludedFrom, excludedTo).
  int64_t excludedFrom, excludedTo;
  // It lies within one of these ascending pairs of from and to. Empty if it may lie anywhere.
  std::span<const double> ranges;
  // Only its last value need lie there.
  bool byLastAlone;
  // Its first time is at or after `from`, and its last is in [endsFrom, to).
  bool byTime;
  double from, to, endsFrom;

  // Whether the ranges hold any position of [first, end).
  bool meets(int64_t first, int64_t end) const {
    if (ranges.empty()) return true;
    const size_t edge = edgesUpTo(first);
    return edge % 2 == 1 || (edge < ranges.size() && ranges[edge] < static_cast<double>(end));
  }

  bool admitsPlace(int64_t position, uint32_t length) const {
    if (position < excludedTo && position + length > excludedFrom) return false;
    if (ranges.empty()) return true;
    const size_t edge = edgesUpTo(byLastAlone ? position + length - 1 : position);
    return edge % 2 == 1 && static_cast<double>(position + length) <= ranges[edge];
  }

  // NaN, which stands for no time, fails each test.
  bool admitsTimes(double first, double last) const { return first >= from && last < to && last >= endsFrom; }

 private:
  size_t edgesUpTo(int64_t position) const {
    return static_cast<size_t>(std::upper_bound(ranges.begin(), ranges.end(), static_cast<double>(position)) -
                               ranges.begin());
  }
};

}  // namespace smi
