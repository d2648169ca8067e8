#include "search/scan.hpp"

#include "kernels/kernels.hpp"
#include "search/verification.hpp"
#include "shard/excerpt.hpp"
#include "shard/shard_decoder.hpp"

namespace smi {
namespace {

using Bitmap = std::vector<uint64_t>;

void clearBits(Bitmap& bitmap, size_t from, size_t to) {
  for (to = std::min(to, 64 * bitmap.size()); from < to; from = (from / 64 + 1) * 64)
    bitmap[from / 64] &= ~(lowBits(static_cast<unsigned>(std::min<size_t>(to - from, 64))) << (from % 64));
}

// Knuth, Morris and Pratt's search with order for equality: linear time whatever the data.
template <class T>
void markByAutomaton(std::span<const T> values, size_t from, const ScanPlan& scan, Bitmap& bitmap) {
  const auto extends = [&](const T* window, uint32_t matched) {
    const Link below = scan.below(matched), above = scan.above(matched);
    return (below.relation() == kUnrelated || below.holds(window[below.position()], window[matched])) &&
           (above.relation() == kUnrelated || above.holds(window[matched], window[above.position()]));
  };
  // A NaN can be a window's first value here, but fails against the second.
  const uint32_t length = scan.plan.length();
  uint32_t matched = 0;
  for (size_t i = from; i < values.size(); ++i) {
    while (matched > 0 && !extends(&values[i - matched], matched)) matched = scan.border(matched - 1);
    if (++matched < length) continue;
    bitmap[(i + 1 - length) / 64] |= uint64_t{1} << ((i + 1 - length) % 64);
    matched = scan.border(length - 1);
  }
}

// Follows the whole chain of each window that the vector scan let through, until that has cost what the automaton
// would.
template <class T>
void confirmLongWindows(std::span<const T> values, const ScanPlan& scan, Bitmap& bitmap) {
  size_t linksFollowed = 0;
  for (size_t word = 0; word < bitmap.size(); ++word) {
    for (uint64_t bits = bitmap[word]; bits != 0; bits &= bits - 1) {
      const size_t start = 64 * word + static_cast<size_t>(std::countr_zero(bits));
      if (linksFollowed > 2 * (start + scan.plan.length())) {
        clearBits(bitmap, start, SIZE_MAX);
        return markByAutomaton(values, start, scan, bitmap);
      }
      const uint32_t held = scan.plan.linksHeld(&values[start]);
      linksFollowed += held;
      if (held < scan.plan.length()) clearBits(bitmap, start, start + 1);
    }
  }
}

Bitmap markMatches(ValueSpan values, const ScanPlan& scan) {
  const uint32_t length = scan.plan.length();
  if (values.size < length) return {};
  Bitmap bitmap(divideRoundingUp<size_t>(values.size - length + 1, 64));
  kernels().markWindows(values, scan.plan, std::min(length, ScanPlan::kLongestPlainChain), bitmap.data());
  if (length > ScanPlan::kLongestPlainChain)
    values.typed([&](const auto* typed) { confirmLongWindows(std::span(typed, values.size), scan, bitmap); });
  return bitmap;
}

Bitmap markStrips(const Part& part, const ScanPlan& scan, Strips strips) {
  const uint32_t length = scan.plan.length();
  const Excerpt excerpt(part, strips);
  Bitmap bitmap = markMatches(excerpt.keys(), scan);
  if (length == 1) {
    forEachRunIn(part.shard->header.special.gaps, strips,
                 [&](uint32_t from, uint32_t to) { clearBits(bitmap, from, to); });
    return bitmap;
  }
  // A window may start at a break. If that is a gap, the window holds the break after the gap too.
  uint32_t cleared = 0;
  for (const auto [from, to] : excerpt.breaks().list()) {
    clearBits(bitmap, std::max(cleared, from - std::min(from, length - 1)), to - 1);
    cleared = to - 1;
  }
  return bitmap;
}

Hits summarize(const Bitmap& bitmap, bool countOnly) {
  Hits hits;
  hits.count = static_cast<uint32_t>(kernels().countOnes(bitmap));
  if (countOnly || hits.count == 0) return hits;
  hits.isBitmap = hits.count > 2 * bitmap.size();
  hits.words.resize(hits.isBitmap ? 2 * bitmap.size() : hits.count);
  if (hits.isBitmap) {
    std::memcpy(hits.words.data(), bitmap.data(), bitmap.size() * sizeof(uint64_t));
    return hits;
  }
  uint32_t* next = hits.words.data();
  for (uint32_t word = 0; word < bitmap.size(); ++word)
    for (uint64_t bits = bitmap[word]; bits != 0; bits &= bits - 1)
      *next++ = 64 * word + static_cast<uint32_t>(std::countr_zero(bits));
  return hits;
}

}  // namespace

ScanPlan::ScanPlan(Words words) : plan(Plan::take(words)), automaton_(words) {
  if (plan.length() <= kLongestPlainChain) return;
  checkArgument(automaton_.size() == 3 * size_t{plan.length()}, "a long plan needs its automaton");
  for (uint32_t i = 0; i < plan.length(); ++i)
    checkArgument(below(i).position() <= i && above(i).position() <= i && border(i) <= i, "an automaton looks ahead");
}

Hits scanValues(ValueSpan values, const ScanPlan& plan, bool countOnly) {
  checkArgument(values.size <= kMaxShardLength, "a slice is too long");
  return summarize(markMatches(values, plan), countOnly);
}

Hits scanStrips(const Part& part, const ScanPlan& scan, Strips strips, bool countOnly) {
  const uint32_t length = scan.plan.length();
  if (strips.size() != 1 || strips[0].size() < length) return summarize(markStrips(part, scan, strips), countOnly);
  // Keys that must be unpacked or decoded are scanned while they are still in the cache.
  const uint32_t step = kDecodeLength * divideRoundingUp(8 * length, kDecodeLength), end = strips[0].to;
  Bitmap bitmap;
  for (uint32_t from = strips[0].from; from + length <= end; from += step) {
    const Strip strip{from, from, std::min(end, from + step + length - 1), 0};
    const Bitmap marked = markStrips(part, scan, Strips(&strip, 1));
    bitmap.insert(bitmap.end(), marked.begin(), marked.end());
  }
  return summarize(bitmap, countOnly);
}

Hits scanShard(const Part& part, const ScanPlan& scan, uint32_t from, uint32_t to, bool countOnly) {
  const uint32_t length = scan.plan.length();
  to = std::min(to, startLimit(*part.shard, length));
  if (from >= to) return {};
  const Strip strip{from, from + length - 1, to + length - 1, 0};
  return scanStrips(part, scan, Strips(&strip, 1), countOnly);
}

}  // namespace smi
