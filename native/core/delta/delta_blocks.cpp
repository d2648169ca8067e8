#include "delta/delta_blocks.hpp"

#include "delta/prediction.hpp"

namespace smi {

Pages<uint8_t> DeltaBlocks::join(std::span<const EncodedGroups> parts) {
  size_t directoryBytes = 0, groupBytes = 0;
  for (const EncodedGroups& part : parts) {
    directoryBytes += part.directory.size() * sizeof(Group);
    groupBytes += part.bytes.size();
  }
  Pages<uint8_t> section(directoryBytes + groupBytes + kPadding);
  auto* entry = reinterpret_cast<Group*>(section.data());
  uint32_t start = 0;
  for (const EncodedGroups& part : parts) {
    for (const Group& group : part.directory) {
      *entry = group;
      entry++->start += start;
    }
    std::copy(part.bytes.begin(), part.bytes.end(), section.data() + directoryBytes + start);
    start += static_cast<uint32_t>(part.bytes.size());
  }
  return section;
}

DeltaBlocks::DeltaBlocks(Pages<uint8_t> paddedSection, uint32_t length, unsigned window, uint32_t blockSize)
    : section_(std::move(paddedSection)), window_(window), blockSize_(blockSize) {
  const uint32_t blockCount = divideRoundingUp(length, blockSize);
  ByteReader in(section());
  const ByteSpan directory = in.take(divideRoundingUp(blockCount, kBlocksPerGroup) * sizeof(Group));
  // Vector lanes address these bytes with 31 bits.
  checkFile(in.remaining() < INT32_MAX - kPadding, "the δ component is too large");
  bytes_ = directory.data() + directory.size();
  bitCount_ = 8 * in.remaining();
  for (uint32_t block = 0; block < blockCount; block += kBlocksPerGroup) {
    const Group& group = groupOf(block);
    checkFile(
        group.start <= in.remaining() && group.offsetWidth <= 32 && group.firstWidth <= 64 && group.boundWidth <= 8,
        "the directory of the δ component is impossible");
  }
}

void DeltaBlocks::decode(uint32_t block, const uint8_t* symbols, uint32_t count, Key* keys) const {
  for (uint32_t start = 0; start < count; start += blockSize_) {
    const BlockHeader head = header(block++);
    std::array<uint64_t, kBoundClasses + 1> bounds{head.bounds[0], head.bounds[1], head.bounds[2]};
    uint64_t at = head.codesAt;
    keys[start] = head.first;
    for (uint32_t i = start + 1; i < std::min(count, start + blockSize_); ++i) {
      const Prediction prediction(keys + i, std::min(i - start, window_ - 1), symbols[i]);
      bounds[Prediction::kSelfBounded] = prediction.last;
      keys[i] = prediction.keyOf(readSkewed(bytes_, at, bounds[prediction.kind]));
    }
  }
}

}  // namespace smi
