#pragma once

#include "delta/delta_blocks.hpp"

namespace smi {

// What a symbol says of a key, given the keys before it in its block. Encoder and decoder both go through this.
struct Prediction {
  // Equal and intermediate keys, whose bound is `last` and not one of the block's.
  static constexpr BoundClass kSelfBounded = kBoundClasses;

  uint8_t kind;
  Key nearest;  // the key that a residual of 0 stands for
  uint64_t last;

  // `keys` points at the key in question; `reach` keys before it are both in its window and in its block.
  Prediction(const Key* keys, unsigned reach, uint8_t symbol) {
    const unsigned back = symbol / 2U;
    const bool minimal = symbol == kSmallest, outside = back - 1 >= reach, equal = symbol % 2 == 0;
    const Key base = *(keys - pick(outside, 1, back));

    // Counted from just above the base, the keys at or below it wrap round to be the farthest.
    const Key floor = pick(minimal, 0, base + 1);
    uint64_t distance = ~uint64_t{0};
    for (unsigned k = 1; k <= reach; ++k) distance = std::min(distance, *(keys - k) - floor);
    const bool maximal = floor + distance < floor;

    const uint64_t inside = pick(maximal, pick(equal, kSelfBounded, kMaximal), kSelfBounded);
    kind = static_cast<uint8_t>(pick(minimal, kMinimal, pick(outside, kOutside, inside)));
    nearest = pick(minimal, distance - 1, base + pick(outside, 0, symbol % 2));
    last = pick(equal, 0, distance - 1);
  }

  uint64_t residualOf(Key key) const {
    const uint64_t rise = key - nearest;
    const uint64_t zigzag = (rise << 1) ^ (0 - (rise >> 63));
    return pick(kind == kOutside, zigzag, pick(kind == kMinimal, 0 - rise, rise));
  }

  Key keyOf(uint64_t residual) const {
    const uint64_t unzigzag = (residual >> 1) ^ (0 - (residual & 1));
    return nearest + pick(kind == kOutside, unzigzag, pick(kind == kMinimal, 0 - residual, residual));
  }
};

}  // namespace smi
