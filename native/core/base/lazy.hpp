#pragma once

#include <atomic>
#include <mutex>

namespace smi {

// A value that the first thread to need it makes. If making it throws, the next thread tries again.
template <class T>
class Lazy {
 public:
  template <class Make>
  const T& get(const Make& make) const {
    if (const T* value = peek()) return *value;
    const std::lock_guard guard(lock_);
    if (peek() == nullptr) {
      value_ = make();
      ready_.store(true, std::memory_order_release);
    }
    return value_;
  }

  const T* peek() const { return ready_.load(std::memory_order_acquire) ? &value_ : nullptr; }

 private:
  mutable std::mutex lock_;
  mutable std::atomic<bool> ready_{false};
  mutable T value_;
};

}  // namespace smi
