#pragma once

#include <bit>
#include <cmath>
#include <limits>

#include "shard/strip.hpp"

namespace smi {

// Signed integers in the order of an array's values: what an Excerpt is to a shard.
class PlainKeys {
 public:
  PlainKeys(ValueSpan values, Strips strips) : bytes_(values.size * byteWidth(values.type)), size_(values.size) {
    values.typed([&]<class T>(const T* typed) {
      if constexpr (sizeof(T) == 1) convert<int8_t>(typed, strips, ValueType::Int8);
      if constexpr (sizeof(T) == 2) convert<int16_t>(typed, strips, ValueType::Int16);
      if constexpr (sizeof(T) == 4) convert<int32_t>(typed, strips, ValueType::Int32);
      if constexpr (sizeof(T) == 8) convert<int64_t>(typed, strips, ValueType::Int64);
    });
  }

  ValueSpan keys() const { return {type_, bytes_.data(), size_}; }
  const Runs& breaks() const { return breaks_; }

 private:
  template <class Signed, class T>
  static Signed keyOf(T value) {
    constexpr Signed kLowest = std::numeric_limits<Signed>::min(), kHighest = std::numeric_limits<Signed>::max();
    const auto bits = std::bit_cast<Signed>(value);
    if constexpr (std::is_floating_point_v<T>) return bits < 0 ? -(bits & kHighest) : bits;
    return std::is_signed_v<T> ? bits : static_cast<Signed>(bits ^ kLowest);
  }

  template <class Signed, class T>
  void convert(const T* values, Strips strips, ValueType type) {
    type_ = type;
    auto* keys = reinterpret_cast<Signed*>(bytes_.data());
    std::transform(values, values + size_, keys, keyOf<Signed, T>);
    for (const Strip& strip : strips) {
      breaks_.add(strip.from, strip.from + 1);
      if constexpr (std::is_floating_point_v<T>) {
        for (uint32_t at = strip.from; at < strip.to; ++at) {
          if (!std::isnan(values[at])) continue;
          breaks_.add(at, at + 2);
          // A run of gaps is then flat, and costs nothing more.
          keys[at] = at == 0 ? 0 : keys[at - 1];
        }
      }
    }
  }

  Pages<uint8_t> bytes_;
  size_t size_;
  ValueType type_ = ValueType::Int32;
  Runs breaks_;
};

}  // namespace smi
