#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "base/error.hpp"

namespace smi {

// What a long job may use, and how it learns that it should stop.
struct Workers {
  unsigned threads;
  const Cancellation& cancellation;

  // Runs task(0) to task(count - 1). The first exception stops the rest and is thrown here.
  template <class Task>
  void forEach(size_t count, const Task& task) const {
    std::atomic<size_t> next{0};
    std::exception_ptr failure;
    std::mutex failureLock;
    const auto work = [&] {
      try {
        for (size_t i = next++; i < count; i = next++) {
          cancellation.poll();
          task(i);
        }
      } catch (...) {
        next = count;
        const std::lock_guard guard(failureLock);
        if (!failure) failure = std::current_exception();
      }
    };
    std::vector<std::thread> helpers;
    try {
      while (helpers.size() + 1 < std::min<size_t>(threads, count)) helpers.emplace_back(work);
    } catch (const std::exception&) {
      // No more threads to be had: those we have do all the work.
    }
    work();
    for (std::thread& helper : helpers) helper.join();
    if (failure) std::rethrow_exception(failure);
  }
};

}  // namespace smi
