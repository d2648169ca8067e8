#pragma once

#include "shapes/held_values.hpp"

namespace smi::shapes {

// Counts windows by class. There may be far more classes than windows, so nothing here visits the empty ones.
class Tally {
 public:
  struct Class {
    uint32_t id;
    uint32_t size;
    uint32_t passing;  // those that pass the range filter
  };

  void clear(uint32_t highestClass) {
    for (const SortKey key : seen_) sizes_[key] = 0;
    seen_.clear();
    if (sizes_.size() <= sortKey(highestClass, true)) sizes_.resize(sortKey(highestClass, true) + 1);
  }

  // Returns how many have this key now.
  uint32_t add(SortKey key) {
    if (sizes_[key] == 0) seen_.push_back(key);
    return ++sizes_[key];
  }

  // Those that are not empty, ascending.
  void list(std::vector<Class>& classes) {
    std::sort(seen_.begin(), seen_.end());
    classes.clear();
    for (const SortKey key : seen_) {
      const uint32_t id = classOf(key), passing = sizes_[sortKey(id, false)];
      if (classes.empty() || classes.back().id != id)
        classes.push_back({id, passing + sizes_[sortKey(id, true)], passing});
    }
  }

 private:
  std::vector<uint32_t> sizes_;
  std::vector<SortKey> seen_;
};

}  // namespace smi::shapes
