// The calls through which TypeScript schedules a search. lib/engine/search/reply.ts reads what they return.
#pragma once

#include "plan/plan.hpp"
#include "shard/shard.hpp"

namespace smi {

// What one call may spend. Effort is in TypeScript's units, which native code only adds up.
struct Budget {
  uint32_t effort = 0, provenEffort = 0, branches = 0;
  bool countOnly = false;
  // So many plans at the end are searched for only from that shard on, and have no matches before it.
  uint32_t lateCount = 0, firstLateShard = 0;
};

enum class Outcome : uint8_t {
  Matches,    // count: how many. Payload, unless only counting: their starts, ascending.
  Ranges,     // count: matches already settled. Payload: words in the records, their stride, the records.
  Abandoned,  // Phase 2 was given up
};

// Runs Phases 1 and 2 for every plan in every shard, and Phase 3 as far as the budget goes.
//
// The reply is the effort and the branches that the whole batch asks for; then outcome, count and payload offset for
// each plan in the first shard, the second, and so on; then the payloads.
std::vector<uint32_t> search(const Parts& parts, Words plans, const Budget& budget);

// The matches among some of the records of a Ranges outcome, in no order.
std::vector<uint32_t> verifyRanges(const Part& part, Words plan, Words records);

// Sorts positions within one shard.
void sortStarts(std::span<uint32_t> starts, std::vector<uint32_t>& scratch);

}  // namespace smi
