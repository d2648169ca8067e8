// Phases 1 and 2: from the plans to the rows that Corollary 1 allows.
#pragma once

#include "search/candidates.hpp"
#include "shard/shard.hpp"

namespace smi {

struct FoundRanges {
  struct PerPlan {
    size_t at = 0, size = 0;  // its records
    bool abandoned = false;
  };

  std::vector<PerPlan> plans;
  std::vector<uint32_t> records;
  size_t branches = 0;
};

// Searches for all plans in lockstep. Once they have made `mostBranches` choices among alternatives between them, those
// that go on making many are abandoned. A plan of one position has no symbol to search for, and is abandoned too.
FoundRanges findRanges(const Part& part, std::span<const Plan> plans, size_t mostBranches);

// The rows of this shard's own left when the positions from `downTo` on have been searched, however many ranges it
// takes.
uint64_t countRows(const Shard& shard, const Plan& plan, uint32_t downTo, const Cancellation& cancellation);

}  // namespace smi
