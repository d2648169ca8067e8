#include "nearest/keeper.hpp"

#include <cmath>
#include <utility>

namespace smi {
namespace {

// A limit of k keeps at most 4k times the pattern's length, and half as much again between two prunings.
constexpr size_t kMostWindowsAlone = size_t{1} << 24;   // 400 MB
constexpr size_t kMostWindowsShared = size_t{1} << 22;  // 100 MB
// Up to here a pattern may use as much room again, so that an ordinary query does not suffer for a greedy one.
constexpr size_t kOrdinaryWindows = size_t{1} << 13;

// Room that all patterns which are not alone have taken.
std::atomic<size_t> sharedWindows{0};

}  // namespace

double Keeper::scoreOf(const Scored& window) const {
  return static_cast<double>(window.dot) / std::sqrt(static_cast<double>(window.norm) * static_cast<double>(norm_));
}

Allowance::~Allowance() { sharedWindows -= accounted_; }

bool Allowance::covers(size_t count, size_t room) {
  if (isAlone_ ? count <= kMostWindowsAlone : room == accounted_) return true;
  if (!isAlone_) {
    const size_t all = sharedWindows += room - std::exchange(accounted_, room);
    if (all <= (room <= kOrdinaryWindows ? 2 : 1) * kMostWindowsShared) return true;
  }
  isSpent_ = true;
  sharedWindows -= std::exchange(accounted_, 0);
  return false;
}

}  // namespace smi
