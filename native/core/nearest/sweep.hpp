#pragma once

#include <functional>

#include "base/runs.hpp"
#include "nearest/finite_values.hpp"
#include "nearest/nearest_search.hpp"
#include "shard/strip.hpp"

namespace smi {

// Keys to rank, and what says which of their windows count.
struct Windows {
  ValueSpan keys;
  Strips strips;
  const Runs& breaks;
  // One for each key, if some pattern goes by time.
  std::span<const double> times;
  // Given where a window's least and greatest keys are.
  std::function<bool(const LeastRange&, size_t, size_t)> hasRange;
  // One for each key, if some pattern goes by Pearson's correlation.
  const std::optional<FiniteValues>& finite;
};

// How many windows to give the kernel at once. Each lane slides over a whole window before its first score, so lanes
// must be much longer than that.
uint32_t windowsAtOnce(uint32_t length);

// Gives contestants of one length and measure their best among the windows.
void sweep(const Windows& windows, std::span<Contestant* const> contestants, const Cancellation& cancellation);

}  // namespace smi
