#pragma once

#include <atomic>
#include <cstddef>

#include "base/error.hpp"

namespace smi::shapes {

// The bytes that results may take. How many there will be is known only once they are found.
class MemoryBudget {
 public:
  explicit MemoryBudget(size_t bytes) : bytes_(bytes) {}

  void spend(size_t bytes) {
    if (spent_.fetch_add(bytes) + bytes > bytes_) throw Error("ERR_SMI_MEMORY_LIMIT", "There are too many shapes.");
  }

 private:
  const size_t bytes_;
  std::atomic<size_t> spent_{0};
};

}  // namespace smi::shapes
