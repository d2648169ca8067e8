#include "work_queue.hpp"

#include "thread_pool.hpp"

namespace smi::binding {

void WorkQueue::submit(std::function<void()> task, bool light) {
  const std::lock_guard guard(lock_);
  if (draining_ < threads_) {
    // First, so that a failure leaves nothing queued. The thread cannot look before the lock is released.
    runInBackground([self = shared_from_this()] { self->drain(); });
    ++draining_;
  }
  (light ? light_ : heavy_).push_back(std::move(task));
}

void WorkQueue::drain() {
  // So that a stream of light tasks cannot starve a heavy one.
  constexpr unsigned kLightPerHeavy = 16;
  std::unique_lock guard(lock_);
  while (!light_.empty() || !heavy_.empty()) {
    const bool light = !light_.empty() && (heavy_.empty() || lightInARow_ < kLightPerHeavy);
    lightInARow_ = light && !heavy_.empty() ? lightInARow_ + 1 : 0;
    auto& tasks = light ? light_ : heavy_;
    std::function<void()> task = std::move(tasks.front());
    tasks.pop_front();
    guard.unlock();
    task();
    task = nullptr;
    guard.lock();
  }
  --draining_;
}

}  // namespace smi::binding
