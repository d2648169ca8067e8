#pragma once

#include <cstddef>
#include <cstdint>

namespace smi {

// Numbered as Node-API numbers the typed arrays. Stored in the file.
enum class ValueType : uint8_t {
  Int8,
  Uint8,
  Uint8Clamped,
  Int16,
  Uint16,
  Int32,
  Uint32,
  Float32,
  Float64,
  Int64,
  Uint64,
};

constexpr unsigned kValueTypeCount = 11;

// Calls visit with a zero of the C++ type that holds such values.
template <class Visit>
auto withType(ValueType type, const Visit& visit) {
  switch (type) {
    case ValueType::Int8:
      return visit(int8_t{});
    case ValueType::Uint8:
    case ValueType::Uint8Clamped:
      return visit(uint8_t{});
    case ValueType::Int16:
      return visit(int16_t{});
    case ValueType::Uint16:
      return visit(uint16_t{});
    case ValueType::Int32:
      return visit(int32_t{});
    case ValueType::Uint32:
      return visit(uint32_t{});
    case ValueType::Float32:
      return visit(float{});
    case ValueType::Float64:
      return visit(double{});
    case ValueType::Int64:
      return visit(int64_t{});
    default:
      return visit(uint64_t{});
  }
}

inline size_t byteWidth(ValueType type) {
  return withType(type, [](auto zero) { return sizeof zero; });
}

inline bool isFloat(ValueType type) { return type == ValueType::Float32 || type == ValueType::Float64; }

// Values of one type that someone else owns.
struct ValueSpan {
  ValueType type;
  const void* data;
  size_t size;

  ValueSpan slice(size_t from, size_t to) const {
    return {type, static_cast<const char*>(data) + from * byteWidth(type), to - from};
  }

  // Calls visit with the values as a typed pointer.
  template <class Visit>
  auto typed(const Visit& visit) const {
    return withType(type, [&](auto zero) { return visit(static_cast<const decltype(zero)*>(data)); });
  }
};

}  // namespace smi
