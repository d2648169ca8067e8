#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <mutex>

namespace smi::binding {

// Runs tasks on at most `threads` threads at once, light ones first. A thread goes straight on to the next task: asking
// the event loop for each left the threads idle a fifth of the time.
class WorkQueue : public std::enable_shared_from_this<WorkQueue> {
 public:
  explicit WorkQueue(unsigned threads) : threads_(threads) {}

  // The task must not throw.
  void submit(std::function<void()> task, bool light);

 private:
  void drain();

  const unsigned threads_;
  std::mutex lock_;
  std::deque<std::function<void()>> light_, heavy_;
  unsigned draining_ = 0, lightInARow_ = 0;
};

}  // namespace smi::binding
