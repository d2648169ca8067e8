#pragma once

#include <napi.h>

#include <algorithm>
#include <memory>
#include <unordered_map>

namespace smi::binding {

// Tells V8 of native memory, so that it collects forgotten handles in good time. It lives on its environment's thread.
class MemoryClaim {
 public:
  // The claims on objects that several handles share, by address.
  using Shared = std::unordered_map<const void*, std::weak_ptr<MemoryClaim>>;

  explicit MemoryClaim(napi_env env) : env_(env) {}
  MemoryClaim(const MemoryClaim&) = delete;
  MemoryClaim& operator=(const MemoryClaim&) = delete;
  ~MemoryClaim() {
    set(0);
    if (shared_) shared_->erase(object_);
  }

  // One claim for each object. Claiming the same shards again for each version of an index forces full collections.
  static std::shared_ptr<MemoryClaim> on(const void* object, const std::shared_ptr<Shared>& shared, napi_env env) {
    std::weak_ptr<MemoryClaim>& known = (*shared)[object];
    std::shared_ptr<MemoryClaim> claim = known.lock();
    if (claim) return claim;
    known = claim = std::make_shared<MemoryClaim>(env);
    claim->shared_ = shared;
    claim->object_ = object;
    return claim;
  }

  void set(size_t bytes) {
    // Node 26 aborts on a change of more than 32 GiB in one call.
    constexpr int64_t kLargestStep = int64_t{16} << 30;
    while (bytes_ != static_cast<int64_t>(bytes)) {
      const int64_t step = std::clamp(static_cast<int64_t>(bytes) - bytes_, -kLargestStep, kLargestStep);
      bytes_ += step;
      int64_t total = 0;
      napi_adjust_external_memory(env_, step, &total);
    }
  }

 private:
  napi_env env_;
  int64_t bytes_ = 0;
  std::shared_ptr<Shared> shared_;
  const void* object_ = nullptr;
};

}  // namespace smi::binding
