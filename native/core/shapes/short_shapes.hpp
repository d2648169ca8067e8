#pragma once

#include <unordered_map>

#include "base/pages.hpp"
#include "shapes/census.hpp"
#include "shapes/shape_codes.hpp"
#include "values/least_range.hpp"

namespace smi::shapes {

// Counts the shapes of one short length as the values go by, in a table with a place for every possible shape.
class ShortShapes {
 public:
  ShortShapes(uint32_t length, Ties ties, LeastRange filter) : codes_(length, ties, false), filter_(filter) {}

  // Counts the windows that cross no gap and no cut; a cut lies before the value at that offset. Threads may call this
  // at once.
  void count(ValueSpan values, std::span<const uint32_t> cuts);

  // After all counting: gives the census one of `parts` shares of the shapes. Threads may call this at once too.
  void report(Census& census, uint32_t part, uint32_t parts) const;

 private:
  // A byte a shape, so that the largest table nearly fits a core's cache.
  struct Table {
    Pages<uint8_t> lowBytes;
    std::unordered_map<uint32_t, uint64_t> carries;
  };

  Table borrowTable();
  template <class T>
  void countUnbroken(ValueSpan values, Table& table) const;

  const ShapeCodes codes_;
  const LeastRange filter_;
  std::mutex lock_;
  std::vector<Table> tables_;  // those that no thread is using
};

}  // namespace smi::shapes
