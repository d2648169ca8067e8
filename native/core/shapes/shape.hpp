#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace smi::shapes {

// Equal values share a rank, or the later of two is the greater.
enum class Ties : uint8_t { Equal, Position };

// A window's dense ranks. They count from 0 here, so that those of the longest pattern fit.
using Shape = std::vector<uint16_t>;

// Shapes on their way to JavaScript: for each its count, its length, and its ranks from 1.
using ShapeList = std::vector<double>;

inline void appendShape(ShapeList& list, const Shape& shape, uint64_t count) {
  list.push_back(static_cast<double>(count));
  list.push_back(static_cast<double>(shape.size()));
  for (const uint16_t rank : shape) list.push_back(rank + 1);
}

// The window holds no gap.
template <class T>
Shape shapeOf(std::span<const T> window, Ties ties) {
  Shape ascending(window.size()), shape(window.size());
  std::iota(ascending.begin(), ascending.end(), uint16_t{0});
  const auto before = [&](uint16_t a, uint16_t b) {
    return window[a] < window[b] || (window[a] == window[b] && a < b);
  };
  if (!std::is_sorted(ascending.begin(), ascending.end(), before))
    std::sort(ascending.begin(), ascending.end(), before);
  uint16_t rank = 0;
  for (size_t i = 1; i < window.size(); ++i) {
    if (ties == Ties::Position || window[ascending[i - 1]] < window[ascending[i]]) ++rank;
    shape[ascending[i]] = rank;
  }
  return shape;
}

}  // namespace smi::shapes
