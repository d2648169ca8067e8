#pragma once

#include "shard/shard.hpp"

namespace smi {

// As withType, for the four types that narrow keys have.
template <class Visit>
auto withNarrowType(ValueType type, const Visit& visit) {
  if (type == ValueType::Int8) return visit(int8_t{});
  if (type == ValueType::Int16) return visit(int16_t{});
  if (type == ValueType::Int32) return visit(int32_t{});
  return visit(int64_t{});
}

// The keys that the narrow ones from `first` on stand for.
inline void widenKeys(ValueSpan narrow, Key centre, size_t first, std::span<Key> keys) {
  withNarrowType(narrow.type, [&]<class T>(T) {
    const T* from = static_cast<const T*>(narrow.data) + first;
    std::transform(from, from + keys.size(), keys.begin(),
                   [=](T key) { return centre + static_cast<Key>(int64_t{key}); });
  });
}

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
  size_t memoryBytes() const { return bytes_.bytes(); }

  // A key is this plus its narrow key.
  Key centre() const { return centre_; }

  // Calls write with keys [at, at + count) as a span of their type.
  template <class Write>
  void fill(size_t at, size_t count, const Write& write) {
    withNarrowType(type_, [&]<class T>(T) { write(std::span(reinterpret_cast<T*>(bytes_.data()) + at, count)); });
  }

  void store(size_t at, std::span<const Key> keys) {
    fill(at, keys.size(), [&, centre = centre_]<class T>(std::span<T> out) {
      std::transform(keys.begin(), keys.end(), out.begin(), [=](Key key) { return static_cast<T>(key - centre); });
    });
  }

  void load(size_t at, std::span<Key> keys) const { widenKeys(values(), centre_, at, keys); }

 private:
  ValueType type_;
  Key centre_;
  size_t size_;
  Pages<uint8_t> bytes_;
};

}  // namespace smi
