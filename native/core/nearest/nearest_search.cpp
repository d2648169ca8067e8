#include "nearest/nearest_search.hpp"

#include <functional>
#include <map>

#include "kernels/kernels.hpp"
#include "nearest/plain_keys.hpp"
#include "shard/excerpt.hpp"

namespace smi {
namespace {

// Keys to rank, and what says which of their windows count.
struct Windows {
  ValueSpan keys;
  Strips strips;
  const Runs& breaks;
  // Given where a window's least and greatest keys are. Empty if every range will do.
  std::function<bool(size_t, size_t)> hasRange;
};

// Each lane slides over a whole window before its first score, so lanes must be much longer than that.
uint32_t windowsAtOnce(uint32_t length) { return kernels().lanes * std::max(1024U, 32 * length); }

bool isSettled(const Ranking& ranking, const std::optional<Scored>& floor, int64_t position) {
  return floor && ranking.isPerfect(*floor) && floor->position < position;
}

}  // namespace

// One thread's way through some windows, for patterns of one length.
class NearestSearch::Pass : RankSink {
 public:
  Pass(const Windows& windows, std::span<Ranking* const> rankings, std::optional<int64_t> exclude)
      : windows_(windows), length_(rankings[0]->length()), exclude_(exclude) {
    for (Ranking* ranking : rankings) contenders_.push_back({ranking, {}, {}});
    uint32_t at = 0;
    for (const Strip& strip : windows.strips) stripStarts_.push_back(std::exchange(at, at + strip.size()));
  }

  void run(const Cancellation& cancellation) {
    const size_t usual = windowsAtOnce(length_), size = windows_.keys.size;
    if (size < length_) return;
    const size_t count = size - length_ + 1, step = divideRoundingUp(count, std::max<size_t>(1, count / usual));
    for (size_t first = 0; first < count; first += step) {
      cancellation.poll();
      first_ = static_cast<uint32_t>(first);
      // A strip may start before the one before it ends.
      const size_t nextStrip = stripAt(first_) + 1;
      firstPosition_ = positionOf(first_);
      if (nextStrip < stripStarts_.size())
        firstPosition_ = std::min(firstPosition_, windows_.strips[nextStrip].position);
      for (Contender& contender : contenders_) contender.floor = contender.ranking->add(contender.found);
      std::erase_if(contenders_,
                    [&](const Contender& each) { return isSettled(*each.ranking, each.floor, firstPosition_); });
      if (contenders_.empty()) return;
      targets_.clear();
      for (const Contender& each : contenders_) targets_.push_back(each.ranking->targetFor(each.floor, firstPosition_));
      kernels().rankWindows(windows_.keys.slice(first, std::min(count, first + step) + length_ - 1), length_, targets_,
                            *this);
    }
    for (Contender& contender : contenders_) contender.ranking->add(contender.found);
  }

 private:
  struct Contender {
    Ranking* ranking;
    std::optional<Scored> floor;
    std::vector<Scored> found;
  };

  // Few enough to raise the floor soon, and enough to take the ranking's lock seldom.
  static constexpr size_t kFoundAtOnce = 64;

  size_t stripAt(uint32_t at) const {
    return static_cast<size_t>(std::upper_bound(stripStarts_.begin(), stripStarts_.end(), at) - stripStarts_.begin()) -
           1;
  }

  int64_t positionOf(uint32_t at) const {
    const size_t strip = stripAt(at);
    return windows_.strips[strip].position + (at - stripStarts_[strip]);
  }

  bool isInScope(uint32_t at, int64_t position) const {
    const size_t index = stripAt(at);
    const Strip& strip = windows_.strips[index];
    if (at - stripStarts_[index] + length_ <= strip.own - strip.from) return false;
    if (windows_.breaks.meets(at + 1, at + length_)) return false;
    if (exclude_ && std::abs(position - *exclude_) < length_) return false;
    return !windows_.hasRange || windows_.keys.typed([&](const auto* keys) {
      const auto [lowest, highest] = std::minmax_element(keys + at, keys + at + length_);
      return windows_.hasRange(static_cast<size_t>(lowest - keys), static_cast<size_t>(highest - keys));
    });
  }

  void offer(size_t target, uint32_t start, int64_t dot, int64_t norm) override {
    Contender& contender = contenders_[target];
    const Scored window{positionOf(first_ + start), dot, norm};
    if ((contender.floor && !ranksBefore(window, *contender.floor)) || !isInScope(first_ + start, window.position))
      return;
    contender.found.push_back(window);
    if (contender.found.size() < kFoundAtOnce) return;
    contender.floor = contender.ranking->add(contender.found);
    targets_[target] = contender.ranking->targetFor(contender.floor, firstPosition_);
  }

  const Windows& windows_;
  uint32_t length_, first_ = 0;
  int64_t firstPosition_ = 0;
  std::optional<int64_t> exclude_;
  std::vector<uint32_t> stripStarts_;
  std::vector<Contender> contenders_;
  std::vector<RankTarget> targets_;
};

NearestSearch::NearestSearch(std::span<const int32_t> patterns, const NearestOptions& options) : options_(options) {
  std::map<uint32_t, std::vector<Ranking*>> groups;
  while (!patterns.empty()) {
    const auto length = static_cast<uint32_t>(patterns[0]);
    checkArgument(length < patterns.size(), "a pattern is cut short");
    groups[length].push_back(&rankings_.emplace_back(patterns.subspan(1, length), options.rules));
    patterns = patterns.subspan(1 + length);
  }
  checkArgument(!groups.empty(), "there is no pattern");
  for (auto& [length, group] : groups) byLength_.push_back(std::move(group));
}

bool NearestSearch::isSettledBefore(int64_t position) {
  std::vector<Scored> none;
  return std::all_of(rankings_.begin(), rankings_.end(),
                     [&](Ranking& ranking) { return isSettled(ranking, ranking.add(none), position); });
}

bool NearestSearch::searchShard(const Part& part, Strips strips, const Cancellation& cancellation) {
  checkArgument(!strips.empty(), "a slice is empty");
  if (isSettledBefore(strips[0].position)) return true;
  if (strips.size() > 1) {
    searchExcerpt(part, strips, cancellation);
    return false;
  }
  // Keys that must be unpacked or decoded are ranked while they are still in the cache.
  const uint32_t overlap = byLength_.back()[0]->length() - 1,
                 step = std::max(4 * windowsAtOnce(0), windowsAtOnce(overlap));
  const Strip whole = strips[0];
  for (Strip strip = whole; strip.own < whole.to; strip.own = strip.to, strip.from = strip.to - overlap) {
    strip.to = whole.to - strip.own < 2 * step ? whole.to : strip.own + step;
    strip.position = whole.position + (strip.from - whole.from);
    searchExcerpt(part, Strips(&strip, 1), cancellation);
  }
  return false;
}

void NearestSearch::searchExcerpt(const Part& part, Strips strips, const Cancellation& cancellation) {
  const Excerpt excerpt(part, strips);
  Windows windows{excerpt.keys(), strips, excerpt.breaks(), {}};
  if (options_.leastRange.isSet()) {
    windows.hasRange = [&](size_t lowAt, size_t highAt) {
      const KeyMap& keyMap = part.shard->header.keyMap;
      const std::array<Key, 2> ends{excerpt.wideKey(lowAt), excerpt.wideKey(highAt)};
      return withType(keyMap.type(), [&]<class T>(T) {
        std::array<T, 2> values{};
        keyMap.toValues(ends, values.data());
        return options_.leastRange.admits(values[0], values[1]);
      });
    };
  }
  for (const auto& group : byLength_) Pass(windows, group, options_.exclude).run(cancellation);
}

bool NearestSearch::searchValues(ValueSpan values, Strips strips, uint32_t onlyLength,
                                 const Cancellation& cancellation) {
  checkArgument(!strips.empty() && checkedSizeOf(strips, values.size) == values.size,
                "the strips do not cover the values");
  if (isSettledBefore(strips[0].position)) return true;
  const PlainKeys plain(values, strips);
  Windows windows{plain.keys(), strips, plain.breaks(), {}};
  if (options_.leastRange.isSet()) {
    windows.hasRange = [&](size_t lowAt, size_t highAt) {
      return values.typed([&](const auto* typed) { return options_.leastRange.admits(typed[lowAt], typed[highAt]); });
    };
  }
  for (const auto& group : byLength_)
    if (onlyLength == 0 || group[0]->length() == onlyLength) Pass(windows, group, options_.exclude).run(cancellation);
  return false;
}

std::vector<double> NearestSearch::results() {
  std::vector<double> numbers;
  for (Ranking& ranking : rankings_) {
    const std::vector<Scored> best = ranking.results();
    numbers.push_back(static_cast<double>(best.size()));
    double score = 1;
    for (size_t i = 0; i < best.size(); ++i) {
      // Equal scores from different sums could round apart.
      const bool tied = i > 0 && !ranksBefore({0, best[i - 1].dot, best[i - 1].norm}, {0, best[i].dot, best[i].norm});
      if (!tied) score = std::clamp(ranking.scoreOf(best[i]), -1.0, score);
      numbers.insert(numbers.end(), {static_cast<double>(best[i].position), score});
    }
  }
  return numbers;
}

}  // namespace smi
