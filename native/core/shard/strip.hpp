#pragma once

#include <span>

#include "base/error.hpp"
#include "values/staging.hpp"

namespace smi {

// Consecutive values of a shard or an array, as lib/store/shard-slices.ts cuts them.
struct Strip {
  // It stands for the windows that lie in [from, to) and end at `own` or later. Earlier ones are another strip's.
  uint32_t from, own, to;
  int64_t position;  // of the value at `from`, in the index

  uint32_t size() const { return to - from; }
};

using Strips = std::span<const Strip>;

// How many values the strips have together. They must all lie within the first `length`.
inline uint32_t checkedSizeOf(Strips strips, size_t length) {
  uint64_t size = 0;
  for (const Strip& strip : strips) {
    checkArgument(strip.from <= strip.own && strip.own <= strip.to && strip.to <= length, "a range leaves its shard");
    size += strip.size();
  }
  checkArgument(size <= kMaxShardLength, "a slice is too long");
  return static_cast<uint32_t>(size);
}

}  // namespace smi
