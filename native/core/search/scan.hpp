// Search by looking at every window.
#pragma once

#include "plan/plan.hpp"
#include "shard/shard.hpp"
#include "shard/strip.hpp"

namespace smi {

// A plan, then, for a long one, the automaton of lib/engine/pattern/automaton.ts.
class ScanPlan {
 public:
  // Longer chains could cost a vector scan their whole length at every window.
  static constexpr uint32_t kLongestPlainChain = 32;

  explicit ScanPlan(Words words);

  // For each position: the earlier ones next below and next above it in value, and, when that many values and one more
  // have matched, how many of the last still match the pattern's start.
  Link below(uint32_t position) const { return {automaton_[3 * size_t{position}]}; }
  Link above(uint32_t position) const { return {automaton_[3 * size_t{position} + 1]}; }
  uint32_t border(uint32_t position) const { return automaton_[3 * size_t{position} + 2]; }

  const Plan plan;

 private:
  Words automaton_;
};

// The matches in a slice, relative to its start: a list or a bitmap, whichever is smaller. Empty for a count.
struct Hits {
  uint32_t count = 0;
  bool isBitmap = false;
  std::vector<uint32_t> words;
};

Hits scanValues(ValueSpan values, const ScanPlan& plan, bool countOnly);

// The matches that lie within one of the strips, as offsets in the strips laid end to end.
Hits scanStrips(const Part& part, const ScanPlan& plan, Strips strips, bool countOnly);

// The matches that start in [from, to).
Hits scanShard(const Part& part, const ScanPlan& plan, uint32_t from, uint32_t to, bool countOnly);

}  // namespace smi
