#include "thread_pool.hpp"

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace smi::binding {
namespace {

class ThreadPool {
 public:
  void run(std::function<void()> task) {
    std::unique_lock guard(lock_);
    if (tasks_.size() >= idle_) {
      try {
        std::thread([this] { serve(); }).detach();
        ++threads_;
        ++idle_;
      } catch (const std::system_error&) {
        if (threads_ == 0) throw;
      }
    }
    tasks_.push_back(std::move(task));
    guard.unlock();
    wake_.notify_one();
  }

 private:
  static constexpr std::chrono::seconds kLongestIdle{30};

  void serve() {
    std::unique_lock guard(lock_);
    while (wake_.wait_for(guard, kLongestIdle, [&] { return !tasks_.empty(); })) {
      std::function<void()> task = std::move(tasks_.front());
      tasks_.pop_front();
      --idle_;
      guard.unlock();
      task();
      task = nullptr;
      guard.lock();
      ++idle_;
    }
    --idle_;
    --threads_;
  }

  std::mutex lock_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> tasks_;
  size_t threads_ = 0, idle_ = 0;
};

}  // namespace

void runInBackground(std::function<void()> task) {
  // Never destroyed, and its threads never joined: process.exit() must not wait for a long job.
  static ThreadPool& pool = *new ThreadPool;
  pool.run(std::move(task));
}

}  // namespace smi::binding
