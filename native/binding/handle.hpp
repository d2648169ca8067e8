#pragma once

#include "arguments.hpp"
#include "file/writer.hpp"
#include "shard/builder.hpp"
#include "work_queue.hpp"

namespace smi::binding {

template <class T>
constexpr uint64_t kHandleKind = 0;
template <>
inline constexpr uint64_t kHandleKind<const Parts> = 1;
template <>
inline constexpr uint64_t kHandleKind<Staging> = 2;
template <>
inline constexpr uint64_t kHandleKind<ShardBuilder> = 3;
template <>
inline constexpr uint64_t kHandleKind<IndexWriter> = 4;
template <>
inline constexpr uint64_t kHandleKind<WorkQueue> = 5;

// JavaScript's share in a native object. Jobs hold shares of their own, so releasing or collecting a handle while they
// run is safe.
class Handle {
 public:
  template <class T>
  static Napi::Value wrap(Napi::Env env, std::shared_ptr<T> object, size_t memoryBytes = 0) {
    static_assert(kHandleKind<T> != 0);
    auto handle = std::make_unique<Handle>();
    handle->kind_ = kHandleKind<T>;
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
    checkArgument(kind_ == kHandleKind<T>, "expected another kind of handle");
    if (!object_) throw Error("ERR_SMI_CLOSED", "The index is closed.");
    return std::const_pointer_cast<T>(std::static_pointer_cast<const T>(object_));
  }

  // Tells V8, so that it collects forgotten handles in good time.
  void declareMemory(Napi::Env env, size_t bytes) {
    int64_t total = 0;
    napi_adjust_external_memory(
        env, static_cast<int64_t>(bytes) - std::exchange(declared_, static_cast<int64_t>(bytes)), &total);
  }

  void release(Napi::Env env) {
    object_.reset();
    declareMemory(env, 0);
  }

 private:
  static constexpr napi_type_tag kTag{0x6f726465722d7072, 0x652d696e64657831};

  std::shared_ptr<const void> object_;
  uint64_t kind_ = 0;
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
