#include "csa/samples.hpp"

namespace smi {
namespace {

// The distances between marks are close to geometric with mean B, for which this Rice code is near the best.
unsigned riceBits(uint32_t blockSize) { return bitWidth(blockSize - 1) - 1; }

Pages<uint8_t> paddedCopy(ByteSpan bytes) {
  Pages<uint8_t> copy(bytes.size() + kReadSlack);
  std::copy(bytes.begin(), bytes.end(), copy.data());
  return copy;
}

void readMarks(ByteSpan coded, uint32_t count, unsigned lowWidth, RankedBits& marks) {
  constexpr unsigned kPeek = 32;
  const Pages<uint8_t> bytes = paddedCopy(coded);
  uint64_t at = 0, row = 0;
  while (count > 0) {
    checkFile(at < 8 * coded.size(), "the marked rows end early");
    const uint64_t bits = readBits(bytes.data(), at, 56);
    if ((bits & lowBits(kPeek)) == 0) {
      row += uint64_t{kPeek} << lowWidth;
      at += kPeek;
      continue;
    }
    const auto zeros = static_cast<unsigned>(std::countr_zero(bits));
    row += (uint64_t{zeros} << lowWidth) + ((bits >> (zeros + 1)) & lowBits(lowWidth));
    at += zeros + 1 + lowWidth;
    checkFile(row < marks.size(), "a marked row is out of range");
    marks.set(static_cast<uint32_t>(row++));
    --count;
  }
  marks.count();
}

}  // namespace

void Samples::write(Bytes& out, std::span<const Sample> samples, uint32_t blockSize) {
  const unsigned lowWidth = riceBits(blockSize), width = bitWidth(samples.size() - 1);
  BitWriter bits;
  uint32_t next = 0;
  for (const Sample& sample : samples) {
    const uint32_t skipped = sample.row - next;
    uint32_t zeros = skipped >> lowWidth;
    for (; zeros >= 32; zeros -= 32) bits.put(0, 32);
    bits.put(uint64_t{1} << zeros, zeros + 1);
    bits.put(skipped & lowBits(lowWidth), lowWidth);
    next = sample.row + 1;
  }
  appendFixed(out, static_cast<uint32_t>(divideRoundingUp<uint64_t>(bits.size(), 8)));
  bits.moveTo(out);
  for (const Sample& sample : samples) bits.put(sample.block, width);
  bits.moveTo(out);
}

void Samples::write(Bytes& out) const {
  std::vector<Sample> samples;
  samples.reserve(count_);
  forEach([&](Sample sample) { samples.push_back(sample); });
  write(out, samples, blockSize_);
}

void Samples::read(ByteReader& in, uint32_t rows, uint32_t blockSize) {
  blockSize_ = blockSize;
  count_ = divideRoundingUp(rows, blockSize);
  width_ = bitWidth(count_ - 1);
  marks_ = RankedBits(rows);
  readMarks(in.take(in.fixed<uint32_t>()), count_, riceBits(blockSize), marks_);
  blocks_ = paddedCopy(in.take(divideRoundingUp<uint64_t>(uint64_t{count_} * width_, 8)));
}

}  // namespace smi
