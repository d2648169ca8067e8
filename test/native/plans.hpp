#pragma once

#include <cstdint>
#include <vector>

// The plan of a rising pattern, as lib/pattern/plan.ts would write it. With `orLevel`, as under ties: 'position'.
inline std::vector<uint32_t> risingPlan(uint32_t length, unsigned window, bool orLevel = false) {
  const uint32_t fixedFrom = orLevel || length < window ? length : window - 1;
  std::vector<uint32_t> words{length, fixedFrom, 1, 1, UINT32_MAX};
  for (uint32_t position = 0; position < length; ++position)
    words.push_back((orLevel ? 0x302 : 0x303) | (position + 1 < window ? 2 * (position + 1) : 256) << 16);
  for (uint32_t position = 0; position < length; ++position) words.push_back(position | (orLevel ? 3 : 1) << 16);
  return words;
}
