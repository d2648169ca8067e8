#pragma once

#include <mutex>

#include "shapes/memory_budget.hpp"
#include "shapes/splitter.hpp"

namespace smi::shapes {

// Frequent shapes, each held as one of its windows, and given out longest first and then commonest first. Each thread
// sorts what it brings and the lists are merged on the way out, so no call takes long.
class Findings {
 public:
  explicit Findings(size_t memoryBytes) : budget_(memoryBytes) {}

  void add(std::span<const Found> found);

  // Removes the next few. Empty when none is left.
  ShapeList take(const HeldValues& values, size_t ranks);

 private:
  MemoryBudget budget_;
  std::mutex lock_;
  std::vector<std::vector<Found>> lists_;  // a heap of lists, each with its next shape last
};

}  // namespace smi::shapes
