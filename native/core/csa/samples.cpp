#include "csa/samples.hpp"

#include <utility>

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

// `forEach` visits the samples in row order.
template <class ForEach>
void writeSamples(const ByteSink& out, size_t count, uint32_t blockSize, const ForEach& forEach) {
  const unsigned lowWidth = riceBits(blockSize), width = bitWidth(count - 1);
  const auto forEachGap = [&](const auto& visit) {
    uint32_t next = 0;
    forEach([&](Sample sample) { visit(sample.row - std::exchange(next, sample.row + 1)); });
  };
  uint64_t markBits = 0;
  forEachGap([&](uint32_t skipped) { markBits += (skipped >> lowWidth) + 1 + lowWidth; });

  BitWriter bits;
  bits.put(divideRoundingUp<uint64_t>(markBits, 8), 32);
  forEachGap([&](uint32_t skipped) {
    uint32_t zeros = skipped >> lowWidth;
    for (; zeros >= 32; zeros -= 32) bits.put(0, 32);
    bits.put(uint64_t{1} << zeros, zeros + 1);
    bits.put(skipped & lowBits(lowWidth), lowWidth);
    bits.spillTo(out);
  });
  bits.moveTo(out);
  forEach([&](Sample sample) {
    bits.put(sample.block, width);
    bits.spillTo(out);
  });
  bits.moveTo(out);
}

}  // namespace

void Samples::write(const ByteSink& out, std::span<const Sample> samples, uint32_t blockSize) {
  writeSamples(out, samples.size(), blockSize, [&](const auto& visit) {
    for (const Sample sample : samples) visit(sample);
  });
}

void Samples::write(const ByteSink& out) const {
  writeSamples(out, count_, blockSize_, [&](const auto& visit) { forEach(visit); });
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
