#pragma once

#include <map>
#include <mutex>

#include "shapes/memory_budget.hpp"
#include "shapes/shape.hpp"

namespace smi::shapes {

// What is kept of all the shapes of one length: the commonest, and how many shapes have each count.
class Census {
 public:
  struct Entry {
    uint64_t count = 0;
    Shape shape;

    // By count, then by shape.
    bool operator<(const Entry& other) const {
      return count != other.count ? count > other.count : shape < other.shape;
    }
  };

  // One thread's part in the census. Most shapes are turned away here, with no lock and before they are worked out.
  class Taker {
   public:
    explicit Taker(Census& census);

    // `follows(shape)` may cheaply tell that this shape sorts after that one. `make()` gives this shape.
    template <class Follows, class Make>
    void add(uint64_t count, const Follows& follows, const Make& make) {
      ++(count < kSmallCounts ? smallCounts_[count] : largeCounts_[count]);
      if (count < bar_.count || (count == bar_.count && follows(bar_.shape))) return;
      if (Entry entry{count, make()}; entry < bar_) census_.offer(std::move(entry), bar_);
    }

    void finish();

   private:
    static constexpr uint64_t kSmallCounts = 256;

    Census& census_;
    Entry bar_;  // what a shape had to beat when this thread last looked
    std::vector<uint64_t> smallCounts_;
    std::map<uint64_t, uint64_t> largeCounts_;
  };

  Census(size_t limit, size_t memoryBytes) : limit_(limit), budget_(memoryBytes) {}

  bool keepsShapes() const { return limit_ > 0; }

  // Pairs of a count and the number of shapes that have it, ascending.
  std::vector<double> countsOfCounts();

  // Removes some of the kept shapes, the last in order first. Empty when none is left.
  ShapeList takeRarest(size_t ranks);

 private:
  void offer(Entry entry, Entry& bar);
  Entry currentBar() const;

  const size_t limit_;
  MemoryBudget budget_;
  std::mutex lock_;
  std::vector<Entry> kept_;  // a heap, with the rarest on top
  std::map<uint64_t, uint64_t> shapesWithCount_;
};

}  // namespace smi::shapes
