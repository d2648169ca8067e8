#include "shard/resident.hpp"

#include "shard/shard_decoder.hpp"

namespace smi {
namespace {

// Writes at random rows are fetched this far ahead.
constexpr size_t kAhead = 48;

}  // namespace

DenseSamples::DenseSamples(const Pages<uint32_t>& rows, uint32_t rowCount, const Workers& workers)
    : marks_(rowCount), width_(std::max(1U, divideRoundingUp(bitWidth(rows.size()), 8U))) {
  const size_t last = rows.size() - 1;
  for (size_t i = 0; i <= last; ++i) {
    prefetch(marks_.words() + RankedBits::slotOf(rows[std::min(last, i + kAhead)]));
    marks_.set(rows[i]);
  }
  marks_.count();
  checkFile(marks_.rank(rowCount) == rows.size(), "two positions share a row");

  constexpr size_t kSlice = size_t{1} << 16;
  numbers_ = Pages<uint8_t>(rows.size() * width_ + sizeof(uint32_t));
  workers.forEach(divideRoundingUp(rows.size(), kSlice), [&](size_t slice) {
    const size_t first = slice * kSlice;
    std::vector<uint32_t> marks(std::min(kSlice, rows.size() - first));
    for (size_t i = 0; i < marks.size(); ++i) {
      prefetch(marks_.words() + RankedBits::slotOf(rows[std::min(last, first + i + kAhead)]));
      marks[i] = marks_.rank(rows[first + i]);
    }
    for (size_t i = 0; i < marks.size(); ++i) {
      prefetchSample(marks[std::min(marks.size() - 1, i + kAhead)]);
      for (unsigned byte = 0; byte < width_; ++byte)
        numbers_[size_t{marks[i]} * width_ + byte] = static_cast<uint8_t>((first + i) >> (8 * byte));
    }
  });
}

// The skip table takes at most a third of a byte a value, or an eighth where memory matters more.
Resident::Resident(const Shard& shard, uint32_t rate, const Workers& workers)
    : sampleRate(rate),
      suffixes(rate == 1 ? shard.csa.rows() : 0),
      keys(shard.header, shard.length()),
      skipTable(shard.csa, shard.header.window, shard.length() / (rate == 1 ? 24 : 64)) {
  constexpr uint32_t kStepsPerTask = 16;
  const uint32_t step = ShardDecoder::stepFor(shard), slice = kStepsPerTask * step;
  // If the text's end is sampled, it keeps row 0.
  Pages<uint32_t> sampledRows(rate == 1 ? 0 : shard.length() / rate + 1);
  const auto noteRows = [&](uint32_t from, std::span<const uint32_t> rows) {
    if (rate > 1) {
      for (uint32_t sample = divideRoundingUp(from, rate); sample * rate - from < rows.size(); ++sample)
        sampledRows[sample] = rows[sample * rate - from];
      return;
    }
    for (uint32_t i = 0; i < rows.size(); ++i) {
      prefetch(&suffixes[rows[std::min(rows.size() - 1, i + kAhead)]]);
      // Only a damaged file gives two threads one row.
      __atomic_store_n(&suffixes[rows[i]], from + i, __ATOMIC_RELAXED);
    }
  };
  if (rate == 1) suffixes[0] = shard.length();
  workers.forEach(divideRoundingUp(shard.length(), slice), [&](size_t task) {
    const uint32_t from = static_cast<uint32_t>(task) * slice, to = std::min(shard.length(), from + slice);
    ShardDecoder decoder(shard, true);
    for (uint32_t at = from; at < to; at += step) {
      decoder.decode(at, std::min(to, at + step));
      keys.store(at, decoder.keys());
      noteRows(at, decoder.rows());
    }
  });
  if (rate == 1) return;

  // Frames would save little on keys of one or two bytes, which are scanned fastest as they are.
  if (byteWidth(keys.values().type) > 2) packed.emplace(std::exchange(keys, NarrowKeys(shard.header, 0)));
  samples = DenseSamples(sampledRows, shard.csa.rows(), workers);
}

size_t Resident::memoryBytes() const {
  return suffixes.bytes() + samples.memoryBytes() + keys.memoryBytes() + (packed ? packed->memoryBytes() : 0) +
         skipTable.memoryBytes();
}

void Resident::copyKeys(uint32_t from, uint32_t to, NarrowKeys& out, size_t at) const {
  out.fill(at, to - from, [&]<class T>(std::span<T> into) {
    if (packed) return packed->unpack(from, into);
    std::copy_n(static_cast<const T*>(keys.values().data) + from, into.size(), into.data());
  });
}

}  // namespace smi
