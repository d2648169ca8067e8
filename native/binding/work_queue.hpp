#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>

namespace smi::binding {

// Runs tasks on at most `threads` threads at once, light ones first. A thread goes straight on to the next task: asking
// the event loop for each left the threads idle a fifth of the time.
class WorkQueue : public std::enable_shared_from_this<WorkQueue> {
 public:
  explicit WorkQueue(unsigned threads) : threads_(threads) {}

  static constexpr int32_t kLight = -1;

  // A heavy task's `turn` is its place among those that its query submits together. Queries then take turns, slice for
  // slice, however many each has queued. The task must not throw.
  void submit(std::function<void()> task, int32_t turn);

 private:
  void drain();

  const unsigned threads_;
  std::mutex lock_;
  std::deque<std::function<void()>> light_;
  std::multimap<int64_t, std::function<void()>> heavy_;
  int64_t round_ = 0;
  unsigned draining_ = 0, lightInARow_ = 0;
};

}  // namespace smi::binding
