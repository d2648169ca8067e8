#include "work_queue.hpp"

#include "thread_pool.hpp"

namespace smi::binding {

void WorkQueue::submit(std::function<void()> task, int32_t turn) {
  const std::lock_guard guard(lock_);
  if (draining_ < threads_) {
    // First, so that a failure leaves nothing queued. The thread cannot look before the lock is released.
    runInBackground([self = shared_from_this()] { self->drain(); });
    ++draining_;
  }
  if (turn == kLight) {
    light_.push_back(std::move(task));
  } else {
    heavy_.emplace(round_ + 1 + turn, std::move(task));
  }
}

void WorkQueue::drain() {
  // So that a stream of light tasks cannot starve a heavy one.
  constexpr unsigned kLightPerHeavy = 16;
  std::unique_lock guard(lock_);
  while (!light_.empty() || !heavy_.empty()) {
    const bool light = !light_.empty() && (heavy_.empty() || lightInARow_ < kLightPerHeavy);
    lightInARow_ = light && !heavy_.empty() ? lightInARow_ + 1 : 0;
    std::function<void()> task = std::move(light ? light_.front() : heavy_.begin()->second);
    if (light) {
      light_.pop_front();
    } else {
      round_ = heavy_.extract(heavy_.begin()).key();
    }
    guard.unlock();
    task();
    task = nullptr;
    guard.lock();
  }
  --draining_;
}

}  // namespace smi::binding
