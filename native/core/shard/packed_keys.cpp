#include "shard/packed_keys.hpp"

namespace smi {
namespace {

template <class Distance, class T>
void writeDistances(std::span<const T> keys, int64_t least, uint8_t* out) {
  std::transform(keys.begin(), keys.end(), reinterpret_cast<Distance*>(out), [=](T key) {
    return static_cast<Distance>(static_cast<Key>(int64_t{key}) - static_cast<Key>(least));
  });
}

}  // namespace

PackedKeys::PackedKeys(const NarrowKeys& keys) {
  withNarrowType(keys.values().type,
                 [&]<class T>(T) { pack(std::span(static_cast<const T*>(keys.values().data), keys.values().size)); });
}

template <class T>
void PackedKeys::pack(std::span<const T> keys) {
  const auto keysOf = [&](size_t frame) {
    return keys.subspan(frame * kFrameLength, std::min<size_t>(kFrameLength, keys.size() - frame * kFrameLength));
  };
  frames_ = Pages<Frame>(divideRoundingUp<size_t>(keys.size(), kFrameLength));
  uint32_t start = 0;
  for (size_t i = 0; i < frames_.size(); ++i) {
    T low = keysOf(i)[0], high = low;
    for (const T key : keysOf(i)) {
      low = std::min(low, key);
      high = std::max(high, key);
    }
    const unsigned bits = bitWidth(static_cast<Key>(int64_t{high}) - static_cast<Key>(int64_t{low}));
    const unsigned widthShift = bitWidth((std::max(bits, 1U) - 1) / 8);
    frames_[i] = {low, start, widthShift};
    start += 1U << widthShift;
  }
  bytes_ = Pages<uint8_t>(size_t{start} * kFrameLength);
  for (size_t i = 0; i < frames_.size(); ++i) {
    const Frame frame = frames_[i];
    uint8_t* out = &bytes_[size_t{frame.start} * kFrameLength];
    if (frame.widthShift == 0) writeDistances<uint8_t>(keysOf(i), frame.least, out);
    if (frame.widthShift == 1) writeDistances<uint16_t>(keysOf(i), frame.least, out);
    if (frame.widthShift == 2) writeDistances<uint32_t>(keysOf(i), frame.least, out);
    if (frame.widthShift == 3) writeDistances<uint64_t>(keysOf(i), frame.least, out);
  }
}

}  // namespace smi
