// A pattern as the kernel for Pearson's correlation reads it.
//
// A pattern's unit values are its values less their mean, scaled so that their squares add up to 1. A window's score is
// the sum of its values times those, over its `root`: the square root of the sum of its squared distances from its
// mean. The same sum is that of the window's moves, each value less the one before, times the pattern's weights: for
// each move, the sum of the unit values after it. Moves have no level, so floats hold them well wherever the values
// lie.
#pragma once

#include <cstddef>
#include <cstdint>

namespace smi {

// Beyond this, the error bound of a sum in floats would rule out too few windows.
constexpr uint32_t kLongestInFloats = 256;

struct MoveTarget {
  // As `least`, it says that no more windows are wanted.
  static constexpr float kBeaten = 2;

  // Only a pattern that is short enough has the first. A weight of 0 follows the last.
  const float* weights;
  const double* wideWeights;

  // A window can reach the floor only if its score, as the kernel rounds it, is at least this.
  float least;
};

// Takes what the kernel finds. It may raise the targets' floors meanwhile.
class MoveSink {
 public:
  MoveSink() = default;
  MoveSink(const MoveSink&) = delete;
  MoveSink& operator=(const MoveSink&) = delete;
  virtual ~MoveSink() = default;

  virtual void offerWindow(size_t target, uint32_t start) = 0;
};

}  // namespace smi
