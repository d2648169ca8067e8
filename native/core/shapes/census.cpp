#include "shapes/census.hpp"

namespace smi::shapes {
namespace {

// A kept shape is held here and then as an array in JavaScript.
constexpr size_t kBytesPerShape = 192, kBytesPerRank = 10;

}  // namespace

Census::Taker::Taker(Census& census) : census_(census), smallCounts_(kSmallCounts) {
  const std::lock_guard guard(census.lock_);
  bar_ = census.currentBar();
}

void Census::Taker::finish() {
  const std::lock_guard guard(census_.lock_);
  for (uint64_t count = 1; count < kSmallCounts; ++count)
    if (smallCounts_[count] > 0) census_.shapesWithCount_[count] += smallCounts_[count];
  for (const auto& [count, shapes] : largeCounts_) census_.shapesWithCount_[count] += shapes;
}

Census::Entry Census::currentBar() const {
  if (limit_ == 0) return {UINT64_MAX, {}};
  return kept_.size() < limit_ ? Entry{} : kept_.front();
}

void Census::offer(Entry entry, Entry& bar) {
  const std::lock_guard guard(lock_);
  if (kept_.size() < limit_) budget_.spend(kBytesPerShape + kBytesPerRank * entry.shape.size());
  kept_.push_back(std::move(entry));
  std::push_heap(kept_.begin(), kept_.end());
  if (kept_.size() > limit_) {
    std::pop_heap(kept_.begin(), kept_.end());
    kept_.pop_back();
  }
  bar = currentBar();
}

std::vector<double> Census::countsOfCounts() {
  const std::lock_guard guard(lock_);
  std::vector<double> pairs;
  for (const auto& [count, shapes] : shapesWithCount_)
    pairs.insert(pairs.end(), {static_cast<double>(count), static_cast<double>(shapes)});
  return pairs;
}

ShapeList Census::takeRarest(size_t ranks) {
  const std::lock_guard guard(lock_);
  ShapeList list;
  while (!kept_.empty() && list.size() < ranks) {
    std::pop_heap(kept_.begin(), kept_.end());
    appendShape(list, kept_.back().shape, kept_.back().count);
    kept_.pop_back();
  }
  return list;
}

}  // namespace smi::shapes
