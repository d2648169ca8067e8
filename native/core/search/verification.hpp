// Phase 3: from rows to matches.
#pragma once

#include "search/candidates.hpp"
#include "shard/shard.hpp"

namespace smi {

// The matches of several patterns: the first pattern's, then the second's, and so on, each in no order.
struct Matches {
  std::vector<uint32_t> starts, counts;
};

Matches verifyCompressed(const Shard& shard, std::span<const Candidates> patterns);
Matches verifyResident(const Shard& shard, const Resident& resident, std::span<const Candidates> patterns);

inline Matches verify(const Part& part, std::span<const Candidates> patterns) {
  return part.resident ? verifyResident(*part.shard, *part.resident, patterns)
                       : verifyCompressed(*part.shard, patterns);
}

// One past the last position at which this shard may report a window of that length.
inline uint32_t startLimit(const Shard& shard, uint32_t length) {
  return length > shard.length() ? 0 : std::min(shard.header.owned, shard.length() - length + 1);
}

}  // namespace smi
