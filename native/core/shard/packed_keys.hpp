#pragma once

#include "shard/narrow_keys.hpp"

namespace smi {

// Keys in frames: each frame holds its keys' distances from its least, in the fewest of 1, 2, 4 or 8 bytes. A series
// that wanders far moves little within a frame.
class PackedKeys {
 public:
  static constexpr uint32_t kFrameLength = 128;

  explicit PackedKeys(const NarrowKeys& keys);

  size_t memoryBytes() const { return frames_.bytes() + bytes_.bytes(); }

  // Writes narrow keys from `at` on, of the type that they came in.
  template <class T>
  void unpack(uint32_t at, std::span<T> out) const {
    for (size_t done = 0; done < out.size();) {
      const auto from = static_cast<uint32_t>(at + done);
      const size_t count = std::min<size_t>(out.size() - done, kFrameLength - from % kFrameLength);
      const auto least = static_cast<std::make_unsigned_t<T>>(frames_[from / kFrameLength].least);
      T* next = &out[done];
      withDistancesAt(from, [=](const auto* distances) {
        for (size_t i = 0; i < count; ++i) next[i] = static_cast<T>(least + distances[i]);
      });
      done += count;
    }
  }

  // Calls visit with numbers that are in the order of the keys, from `at` to its frame's end.
  template <class Visit>
  auto withDistancesAt(uint32_t at, const Visit& visit) const {
    const uint8_t* bytes = addressOf(at);
    const unsigned widthShift = frames_[at / kFrameLength].widthShift;
    if (widthShift == 0) return visit(bytes);
    if (widthShift == 1) return visit(reinterpret_cast<const uint16_t*>(bytes));
    if (widthShift == 2) return visit(reinterpret_cast<const uint32_t*>(bytes));
    return visit(reinterpret_cast<const uint64_t*>(bytes));
  }

  // The second needs the line that the first fetches.
  void prefetchFrame(uint32_t at) const { prefetch(&frames_[at / kFrameLength]); }
  void prefetchKey(uint32_t at) const { prefetch(addressOf(at)); }

 private:
  struct [[gnu::packed]] Frame {
    int64_t least;
    uint32_t start : 30;  // in units of kFrameLength bytes
    uint32_t widthShift : 2;
  };

  template <class T>
  void pack(std::span<const T> keys);

  const uint8_t* addressOf(uint32_t at) const {
    const Frame& frame = frames_[at / kFrameLength];
    return &bytes_[size_t{frame.start} * kFrameLength + ((at % kFrameLength) << frame.widthShift)];
  }

  Pages<Frame> frames_;
  Pages<uint8_t> bytes_;
};

}  // namespace smi
