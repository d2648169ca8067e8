#pragma once

#include <atomic>
#include <stdexcept>
#include <string>

namespace smi {

// A failure with one of the package's ERR_SMI_ codes.
class Error : public std::runtime_error {
 public:
  Error(const char* code, const std::string& message) : std::runtime_error(message), code_(code) {}
  const char* code() const { return code_; }

 private:
  const char* code_;
};

[[noreturn]] inline void corrupt(const std::string& cause) { throw Error("ERR_SMI_CORRUPT", cause); }

inline void checkFile(bool sound, const char* cause) {
  if (!sound) corrupt(cause);
}

// Guards what the TypeScript layer promises, so that a fault there is an error and not a crash.
inline void checkArgument(bool sound, const char* cause) {
  if (!sound) throw Error("ERR_SMI_INTERNAL", cause);
}

// Set by one thread, polled by the threads doing the work.
class Cancellation {
 public:
  void request() { requested_.store(true, std::memory_order_relaxed); }
  void poll() const {
    if (requested_.load(std::memory_order_relaxed)) throw Error("ERR_SMI_ABORTED", "The operation was aborted.");
  }

 private:
  std::atomic<bool> requested_{false};
};

}  // namespace smi
