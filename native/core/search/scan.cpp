#include "search/scan.hpp"

#include "kernels/kernels.hpp"
#include "search/verification.hpp"
#include "shard/resident.hpp"
#include "shard/stretch.hpp"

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

Hits scanShard(const Part& part, const ScanPlan& scan, uint32_t from, uint32_t to, bool countOnly) {
  const Shard& shard = *part.shard;
  const uint32_t length = scan.plan.length();
  to = std::min(to, startLimit(shard, length));
  if (from >= to) return {};
  const uint32_t end = to + length - 1;

  Bitmap bitmap;
  if (part.resident) {
    bitmap = markMatches(part.resident->keys.values().slice(from, end), scan);
  } else {
    NarrowKeys keys(shard.header, end - from);
    Stretch stretch(shard);
    stretch.forEach(from, end, [&](uint32_t at) { keys.store(at - from, stretch.keys()); });
    bitmap = markMatches(keys.values(), scan);
  }

  // A window may start at a break, unless that is a gap; a longer window then holds the break after the gap too.
  size_t cleared = 0;
  (length == 1 ? shard.header.special.gaps : shard.breaks).forEachIn(from, end, [&](uint32_t first, uint32_t last) {
    const size_t firstSpoiled = first - from - std::min(first - from, length - 1);
    const size_t endSpoiled = last - from - (length == 1 ? 0 : 1);
    clearBits(bitmap, std::max(cleared, firstSpoiled), endSpoiled);
    cleared = endSpoiled;
  });
  return summarize(bitmap, countOnly);
}

}  // namespace smi
