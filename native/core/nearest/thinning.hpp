#pragma once

#include <span>

#include "nearest/ranking.hpp"

namespace smi {

// Starts of windows, from `first` to `last`.
struct Starts {
  int64_t first, last;
};

// Drops windows that can be no result where results do not overlap. `seen` ascends, and every window there that may be
// a result is among `windows`.
//
// A window that ranks before all that overlap it is taken whenever its turn comes, so those others never are. With them
// gone, more windows are the best of their neighbours.
void thin(std::vector<Scored>& windows, std::span<const Starts> seen, uint32_t length);

}  // namespace smi
