#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <vector>

#include "base/error.hpp"

namespace smi {

static_assert(std::endian::native == std::endian::little, "The index file is little-endian and is used as it lies.");

using Bytes = std::vector<uint8_t>;
using ByteSpan = std::span<const uint8_t>;

// Takes bytes a chunk at a time. A whole copy of a large section would stay in the heap of each thread that made one.
using ByteSink = std::function<void(ByteSpan)>;

inline ByteSink appendingTo(Bytes& out) {
  return [&out](ByteSpan chunk) { out.insert(out.end(), chunk.begin(), chunk.end()); };
}

template <class T>
T loadUnaligned(const void* at) {
  T value{};
  std::memcpy(&value, at, sizeof value);
  return value;
}

template <class T>
constexpr T divideRoundingUp(T value, T divisor) {
  return (value + divisor - 1) / divisor;
}

template <class T>
void appendFixed(Bytes& out, T value) {
  out.resize(out.size() + sizeof value);
  std::memcpy(out.data() + out.size() - sizeof value, &value, sizeof value);
}

inline void appendVarint(Bytes& out, uint32_t value) {
  for (; value >= 0x80; value >>= 7) out.push_back(static_cast<uint8_t>(value | 0x80));
  out.push_back(static_cast<uint8_t>(value));
}

// Reads untrusted bytes: running past their end is an error.
class ByteReader {
 public:
  explicit ByteReader(ByteSpan bytes) : rest_(bytes) {}

  size_t remaining() const { return rest_.size(); }

  ByteSpan take(uint64_t count) {
    checkFile(count <= rest_.size(), "a section ends early");
    const ByteSpan taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  template <class T>
  T fixed() {
    return loadUnaligned<T>(take(sizeof(T)).data());
  }

  uint32_t varint() {
    uint32_t value = 0;
    for (unsigned shift = 0; shift < 32; shift += 7) {
      const auto byte = fixed<uint8_t>();
      value |= static_cast<uint32_t>(byte & 0x7F) << shift;
      if (byte < 0x80) return value;
    }
    corrupt("a number is too long");
  }

  void finish() const { checkFile(rest_.empty(), "a section has bytes left over"); }

 private:
  ByteSpan rest_;
};

}  // namespace smi
