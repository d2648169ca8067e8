#include "shapes/findings.hpp"

#include <tuple>

namespace smi::shapes {
namespace {

constexpr auto comesLater = [](const Found& a, const Found& b) {
  return std::tie(a.length, a.count, b.start) < std::tie(b.length, b.count, a.start);
};

constexpr auto nextComesLater = [](const std::vector<Found>& a, const std::vector<Found>& b) {
  return comesLater(a.back(), b.back());
};

}  // namespace

void Findings::add(std::span<const Found> found) {
  if (found.empty()) return;
  budget_.spend(found.size_bytes());
  std::vector<Found> list(found.begin(), found.end());
  std::sort(list.begin(), list.end(), comesLater);
  const std::lock_guard guard(lock_);
  lists_.push_back(std::move(list));
  std::push_heap(lists_.begin(), lists_.end(), nextComesLater);
}

ShapeList Findings::take(const HeldValues& values, size_t ranks) {
  const std::lock_guard guard(lock_);
  ShapeList shapes;
  while (!lists_.empty() && shapes.size() < ranks) {
    std::pop_heap(lists_.begin(), lists_.end(), nextComesLater);
    const Found next = lists_.back().back();
    lists_.back().pop_back();
    if (lists_.back().empty()) {
      lists_.pop_back();
    } else {
      std::push_heap(lists_.begin(), lists_.end(), nextComesLater);
    }
    appendShape(shapes, values.shapeAt(next.start, next.length), next.count);
  }
  return shapes;
}

}  // namespace smi::shapes
