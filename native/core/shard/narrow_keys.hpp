#pragma once

#include "shard/shard.hpp"

namespace smi {

// Keys in the narrowest signed integers that hold a shard's span, so that a scan gets the most lanes.
class NarrowKeys {
 public:
  NarrowKeys(const ShardHeader& header, size_t size) : size_(size) {
    const unsigned width = bitWidth(header.highestKey - header.lowestKey);
    type_ = width <= 8    ? ValueType::Int8
            : width <= 16 ? ValueType::Int16
            : width <= 32 ? ValueType::Int32
                          : ValueType::Int64;
    centre_ = header.lowestKey + (Key{1} << (8 * byteWidth(type_) - 1));
    bytes_ = Pages<uint8_t>(size * byteWidth(type_));
  }

  ValueSpan values() const { return {type_, bytes_.data(), size_}; }
  Key centre() const { return centre_; }
  size_t memoryBytes() const { return bytes_.bytes(); }

  // From other narrow keys of the same shard.
  void store(size_t at, ValueSpan narrow) {
    std::memcpy(bytes_.data() + at * byteWidth(type_), narrow.data, narrow.size * byteWidth(type_));
  }

  void store(size_t at, std::span<const Key> keys) {
    withType(type_, [&, centre = centre_]<class T>(T) {
      if constexpr (std::is_integral_v<T> && std::is_signed_v<T>)
        std::transform(keys.begin(), keys.end(), reinterpret_cast<T*>(bytes_.data()) + at,
                       [=](Key key) { return static_cast<T>(key - centre); });
    });
  }

  void load(size_t at, std::span<Key> keys) const {
    values().typed([&, centre = centre_]<class T>(const T* narrow) {
      if constexpr (std::is_integral_v<T> && std::is_signed_v<T>)
        std::transform(narrow + at, narrow + at + keys.size(), keys.begin(),
                       [=](T key) { return centre + static_cast<Key>(int64_t{key}); });
    });
  }

 private:
  ValueType type_;
  Key centre_;
  size_t size_;
  Pages<uint8_t> bytes_;
};

}  // namespace smi
