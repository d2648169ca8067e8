#pragma once

#include <algorithm>

#include "arguments.hpp"
#include "file/writer.hpp"
#include "shard/builder.hpp"
#include "work_queue.hpp"

namespace smi::binding {

// JavaScript's share in a native object. Jobs hold shares of their own, so releasing or collecting a handle while they
// run is safe. Any type can be wrapped, and is given back only as that type, `const` included.
class Handle {
 public:
  template <class T>
  static Napi::Value wrap(Napi::Env env, std::shared_ptr<T> object, size_t memoryBytes = 0) {
    auto handle = std::make_unique<Handle>();
    handle->kind_ = &kindMarker<T>;
    handle->object_ = std::move(object);
    const auto external = Napi::External<Handle>::New(env, handle.get(), [](Napi::Env owner, Handle* collected) {
      collected->release(owner);
      delete collected;
    });
    handle.release()->declareMemory(env, memoryBytes);
    external.TypeTag(&kTag);
    return external;
  }

  static Handle& from(const Napi::Value& value) {
    checkArgument(value.IsExternal() && value.As<Napi::External<Handle>>().CheckTypeTag(&kTag), "expected a handle");
    return *value.As<Napi::External<Handle>>().Data();
  }

  template <class T>
  std::shared_ptr<T> get() const {
    checkArgument(kind_ == &kindMarker<T>, "expected another kind of handle");
    if (!object_) throw Error("ERR_SMI_CLOSED", "The index is closed.");
    return std::const_pointer_cast<T>(std::static_pointer_cast<const T>(object_));
  }

  // Tells V8, so that it collects forgotten handles in good time.
  void declareMemory(Napi::Env env, size_t bytes) {
    // Node 26 aborts on a change of more than 32 GiB in one call.
    constexpr int64_t kLargestStep = int64_t{16} << 30;
    while (declared_ != static_cast<int64_t>(bytes)) {
      const int64_t step = std::clamp(static_cast<int64_t>(bytes) - declared_, -kLargestStep, kLargestStep);
      declared_ += step;
      int64_t total = 0;
      napi_adjust_external_memory(env, step, &total);
    }
  }

  void release(Napi::Env env) {
    object_.reset();
    declareMemory(env, 0);
  }

 private:
  static constexpr napi_type_tag kTag{0x6f726465722d7072, 0x652d696e64657831};

  // Its address stands for the type. Not const, so that no linker merges two of them.
  template <class T>
  static inline char kindMarker = 0;

  std::shared_ptr<const void> object_;
  const char* kind_ = nullptr;
  int64_t declared_ = 0;
};

template <class T>
std::shared_ptr<T> objectFrom(const Napi::Value& value) {
  return Handle::from(value).get<T>();
}

// Shard number `shard` of the index behind the handle.
inline Part partFrom(const Napi::Value& handle, const Napi::Value& shard) {
  const auto parts = objectFrom<const Parts>(handle);
  checkArgument(numberFrom(shard) < parts->size(), "there is no such shard");
  return (*parts)[numberFrom(shard)];
}

size_t memoryBytesOf(const Parts& parts);

inline Napi::Value toIndexHandle(Napi::Env env, Parts parts) {
  const size_t bytes = memoryBytesOf(parts);
  return Handle::wrap(env, std::make_shared<const Parts>(std::move(parts)), bytes);
}

}  // namespace smi::binding
