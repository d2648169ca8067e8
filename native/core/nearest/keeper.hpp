#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

namespace smi {

// A window and its sums, as plan/rank_target.hpp or nearest/move_pattern.hpp defines them.
struct Scored {
  int64_t position, dot, norm;
};

// Keeps those windows of one pattern and length that may be results. Any thread may add to it.
class Keeper {
 public:
  // `norm` is the pattern's.
  Keeper(uint32_t length, int64_t norm) : length_(length), norm_(norm) {}
  Keeper(const Keeper&) = delete;
  Keeper& operator=(const Keeper&) = delete;
  virtual ~Keeper() = default;

  uint32_t length() const { return length_; }
  int64_t norm() const { return norm_; }
  double scoreOf(const Scored& window) const;
  bool isPerfect(const Scored& window) const { return window.dot == norm_ && window.norm == norm_; }

  // Whether it had to give up its windows, because the process would hold too many.
  virtual bool isPutOff() const = 0;

  // Whether it may keep so many windows that those which surely overlap a result are worth dropping first.
  virtual bool wantsThinning() const = 0;

  // Takes the windows over. Returns the floor, if there is one: no result ranks after it.
  virtual std::optional<Scored> add(std::vector<Scored>& windows) = 0;

  virtual double leastScore(const std::optional<Scored>& floor) const = 0;

 private:
  uint32_t length_;
  int64_t norm_;
};

// From this limit times the length on, thinning is worth its work.
constexpr double kManyWindows = 1 << 15;

// One pattern's share of the windows that the process may hold.
class Allowance {
 public:
  // One that is alone may hold more than all others together. The caller runs one such at a time.
  explicit Allowance(bool isAlone) : isAlone_(isAlone) {}
  Allowance(const Allowance&) = delete;
  Allowance& operator=(const Allowance&) = delete;
  ~Allowance();

  // Takes note of how many windows are held, in room for how many. If that is too much, it is spent for good.
  bool covers(size_t count, size_t room);
  bool isSpent() const { return isSpent_.load(std::memory_order_relaxed); }

 private:
  bool isAlone_;
  size_t accounted_ = 0;
  std::atomic<bool> isSpent_ = false;
};

}  // namespace smi
