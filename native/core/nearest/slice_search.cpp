#include "nearest/slice_search.hpp"

#include <map>

#include "nearest/plain_keys.hpp"
#include "nearest/sweep.hpp"
#include "shard/excerpt.hpp"

namespace smi {
namespace {

// Patterns of one length and measure share the windows' ranks or roots. The flag says that they go by moves.
using ContestantsByLength = std::map<std::pair<uint32_t, bool>, std::vector<Contestant*>>;

bool goByMoves(const ContestantsByLength& byLength) {
  return std::any_of(byLength.begin(), byLength.end(), [](const auto& group) { return group.first.second; });
}

// Empty if all are settled.
ContestantsByLength contestantsOf(const PassSlice& slice, size_t size) {
  checkArgument(!slice.strips.empty() && (slice.times.empty() || slice.times.size() == size), "a slice is unsound");
  ContestantsByLength byLength;
  std::vector<Scored> none;
  bool areSettled = true;
  for (const auto& search : slice.searches) {
    for (Contestant& contestant : search->contestants()) {
      checkArgument(!contestant.filter.byTime || !slice.times.empty(), "a slice has no times");
      areSettled = areSettled && contestant.isSettled(contestant.keeper->add(none), slice.strips[0].position);
      byLength[{contestant.keeper->length(), contestant.moves != nullptr}].push_back(&contestant);
    }
  }
  return areSettled ? ContestantsByLength() : byLength;
}

// With a length other than 0, only such patterns are swept for.
void sweepAll(const PassSlice& slice, const ContestantsByLength& byLength, const Windows& windows, uint32_t onlyLength,
              const Cancellation& cancellation) {
  std::vector<std::pair<Contest*, Strips>> contests;
  for (const auto& search : slice.searches)
    for (Contest& contest : search->contests())
      contests.emplace_back(&contest, onlyLength == 0 && contest.thins() ? windows.strips : Strips());
  for (const auto& [kind, group] : byLength)
    if (onlyLength == 0 || kind.first == onlyLength) sweep(windows, group, cancellation);
  for (const auto& [contest, whole] : contests) contest->settle(whole);
}

void searchExcerpt(const PassSlice& slice, const ContestantsByLength& byLength, const Part& part, Strips strips,
                   std::span<const double> times, const Cancellation& cancellation) {
  const Excerpt excerpt(part, strips);
  const auto hasRange = [&](const LeastRange& least, size_t lowAt, size_t highAt) {
    const KeyMap& keyMap = part.shard->header.keyMap;
    std::array<Key, 2> ends{};
    excerpt.wideKeys(lowAt, std::span(ends).first(1));
    excerpt.wideKeys(highAt, std::span(ends).last(1));
    return withType(keyMap.type(), [&]<class T>(T) {
      std::array<T, 2> values{};
      keyMap.toValues(ends, values.data());
      return least.admits(values[0], values[1]);
    });
  };
  std::optional<FiniteValues> finite;
  if (goByMoves(byLength)) finite.emplace(excerpt, part.shard->header.keyMap);
  const Windows windows{excerpt.keys(), strips, excerpt.breaks(), times, hasRange, finite};
  sweepAll(slice, byLength, windows, 0, cancellation);
}

}  // namespace

bool searchShardSlice(const PassSlice& slice, const Part& part, const Cancellation& cancellation) {
  const ContestantsByLength byLength = contestantsOf(slice, checkedSizeOf(slice.strips, part.shard->length()));
  if (byLength.empty()) return true;
  if (slice.strips.size() > 1) {
    searchExcerpt(slice, byLength, part, slice.strips, slice.times, cancellation);
    return false;
  }
  // Keys that must be unpacked or decoded are ranked while they are still in the cache.
  const uint32_t overlap = byLength.rbegin()->first.first - 1,
                 step = std::max(4 * windowsAtOnce(0), windowsAtOnce(overlap));
  const Strip whole = slice.strips[0];
  for (Strip strip = whole; strip.own < whole.to; strip.own = strip.to, strip.from = strip.to - overlap) {
    strip.to = whole.to - strip.own < 2 * step ? whole.to : strip.own + step;
    strip.position = whole.position + (strip.from - whole.from);
    const std::span<const double> times = slice.times;
    searchExcerpt(slice, byLength, part, Strips(&strip, 1),
                  times.empty() ? times : times.subspan(strip.from - whole.from, strip.size()), cancellation);
  }
  return false;
}

bool searchValuesSlice(const PassSlice& slice, ValueSpan values, uint32_t onlyLength,
                       const Cancellation& cancellation) {
  checkArgument(checkedSizeOf(slice.strips, values.size) == values.size, "the strips do not cover the values");
  const ContestantsByLength byLength = contestantsOf(slice, values.size);
  if (byLength.empty()) return true;
  const PlainKeys plain(values, slice.strips);
  const auto hasRange = [&](const LeastRange& least, size_t lowAt, size_t highAt) {
    return values.typed([&](const auto* typed) { return least.admits(typed[lowAt], typed[highAt]); });
  };
  std::optional<FiniteValues> finite;
  if (goByMoves(byLength)) finite.emplace(values, plain.keys());
  const Windows windows{plain.keys(), slice.strips, plain.breaks(), slice.times, hasRange, finite};
  sweepAll(slice, byLength, windows, onlyLength, cancellation);
  return false;
}

}  // namespace smi
