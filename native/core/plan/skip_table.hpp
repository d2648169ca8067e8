#pragma once

#include "csa/csa.hpp"
#include "plan/plan.hpp"

namespace smi {

struct RowRange {
  uint32_t first, end;

  uint32_t size() const { return end - first; }
};

// The rows of every string of up to depth() symbols, so that one read replaces a search's first steps.
class SkipTable {
 public:
  SkipTable() = default;
  SkipTable(const Csa& csa, unsigned window, size_t mostEntries);

  unsigned depth() const { return depth_; }
  size_t memoryBytes() const { return ranges_.bytes(); }

  // The entry for the plan's last `count` symbols, which must all be fixed.
  uint32_t entryFor(const Plan& plan, unsigned count) const {
    uint32_t entry = 0;
    for (unsigned i = 1; i <= count; ++i)
      entry = entry * radix_ + std::clamp<unsigned>(plan.symbols(plan.length() - i).low(), 1, radix_);
    return entry;
  }

  RowRange operator[](uint32_t entry) const { return ranges_[entry]; }

 private:
  struct Pending {
    size_t entry;
    RowRange range;
  };

  void fill(const Csa& csa, unsigned node, const std::vector<Pending>& batch);

  // A complete tree laid out level by level: symbol s leads from entry e to entry e * radix + s.
  Pages<RowRange> ranges_;
  unsigned radix_ = 0, depth_ = 0;
};

}  // namespace smi
