#include "shapes/held_values.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <deque>

#include "base/error.hpp"

namespace smi::shapes {
namespace {

constexpr size_t kMostRanksCounted = 14;

// Values after the last, so that every position has a code.
constexpr size_t kPadding = ShapeCodes::kLongest;

bool isSet(const Pages<uint64_t>& bits, uint32_t at) { return ((bits[at / 64] >> (at % 64)) & 1) != 0; }
void set(Pages<uint64_t>& bits, uint32_t at) { bits[at / 64] |= uint64_t{1} << (at % 64); }

// The first set bit from `from` on, or `limit` if none comes before it.
uint32_t nextSet(const Pages<uint64_t>& bits, uint32_t from, uint32_t limit) {
  uint32_t word = from / 64;
  uint64_t rest = bits[word] & (~uint64_t{0} << (from % 64));
  while (rest == 0 && (word + 1) * 64 < limit) rest = bits[++word];
  return rest == 0 ? limit : std::min<uint32_t>(limit, word * 64 + std::countr_zero(rest));
}

template <class T>
class TypedValues final : public HeldValues {
 public:
  TypedValues(ValueType type, uint32_t size, Ties ties, LeastRange filter) : HeldValues(type, size, ties, filter) {}

  void survey(uint32_t from, uint32_t to, uint32_t length, bool filtered) override {
    checkArgument(from % kSurveyStep == 0 && from <= to && to <= size_, "there is no such part");
    for (uint32_t word = from; word < to; word += 64) {
      uint64_t turns = 0;
      for (uint32_t at = word; at < std::min(to, word + 64); ++at)
        turns |= uint64_t{at < 2 || !joins(at) || stepTo(at) != stepTo(at - 1)} << (at % 64);
      turns_[word / 64] = turns;
    }
    markStarts(from, std::min(size_, to + length - 1), length, filtered);
  }

  void encode(uint32_t from, uint32_t to, const ShapeCodes& codes, SortKey* keys) const override {
    const ValueSpan padded{type_, values(), size_t{size_} + kPadding};
    for (size_t at = from; at < to; at += ShapeCodes::kMostWindows)
      codes.encode(padded.slice(at, std::min<size_t>(to, at + ShapeCodes::kMostWindows) + codes.length() - 1),
                   keys + at);
    uint32_t end = from;  // no window from `at` reaches past this
    for (uint32_t at = from; at < to; ++at) {
      end = std::max(end, at + 1);
      while (end < at + codes.length() && joins(end)) ++end;
      const uint32_t code = end - at < codes.length() ? codes.shortened(keys[at], end - at) : keys[at];
      keys[at] = sortKey(isSet(starts_, at) ? code + 1 : kNoValue, false);
    }
  }

  void place(std::span<const uint32_t> starts, const SortedShape& shape, Side side, bool filtered,
             SortKey* keys) const override {
    if (shape.length == 0) {
      for (const uint32_t at : starts) {
        const bool isStart = isSet(starts_, at);
        *keys++ = sortKey(isStart ? placeClass(0, false) : kNoValue,
                          isStart && filtered && !filter_.admits(values()[at], values()[at]));
      }
    } else if (shape.ascending.size() > kMostRanksCounted) {
      placeAmongMany(starts, shape, side, filtered, keys);
    } else if (ties_ == Ties::Equal) {
      placeAmongFew<1, 1>(starts, shape, side, filtered, keys);
    } else if (side == Side::After) {
      placeAmongFew<0, 2>(starts, shape, side, filtered, keys);
    } else {
      placeAmongFew<2, 0>(starts, shape, side, filtered, keys);
    }
  }

  void measureRuns(std::span<const uint32_t> starts, const SortedShape& shape, uint32_t most, bool filtered,
                   SortKey* keys) const override {
    const std::vector<uint16_t>& ascending = shape.ascending;
    // Starts mostly ascend, so a long run is read once: no turn lies in [clearFrom, clearTo).
    uint32_t clearFrom = 0, clearTo = 0;
    for (const uint32_t start : starts) {
      const T* const window = values() + start;
      const uint32_t next = start + shape.length, limit = std::min(size_, next + most);
      if (next < clearFrom || next > clearTo) clearFrom = clearTo = next;
      if (clearTo < limit) clearTo = nextSet(turns_, clearTo, limit);
      const T* const first = values() + next;
      const T* last = values() + std::min(clearTo, limit);
      if (shape.direction == Direction::Rising && shape.lastRank + 1 < ascending.size()) {
        last = std::lower_bound(first, last, window[ascending[shape.lastRank + 1]]);
      } else if (shape.direction == Direction::Falling && shape.lastRank > 0) {
        const T floor = window[ascending[shape.lastRank - 1]];
        last = std::partition_point(first, last,
                                    [&](T value) { return ties_ == Ties::Equal ? value > floor : value >= floor; });
      }
      *keys++ = sortKey(static_cast<uint32_t>(last - first),
                        filtered && !filter_.admits(window[ascending.front()], window[ascending.back()]));
    }
  }

  Shape shapeAt(uint32_t start, uint32_t length) const override {
    return shapeOf(std::span(values() + start, length), ties_);
  }

  bool plainlyFollows(uint32_t start, const Shape& shape) const override {
    constexpr size_t kMostOffsets = 8, kHighestRank = 16;
    const T* const window = values() + start;
    for (size_t offset = 0; offset < std::min(shape.size(), kMostOffsets) && shape[offset] <= kHighestRank; ++offset) {
      std::array<T, kHighestRank> lower{};
      size_t rank = 0;
      for (size_t i = 0; i < shape.size(); ++i) {
        const bool isLower =
            ties_ == Ties::Equal
                ? window[i] < window[offset] && std::count(lower.begin(), lower.begin() + rank, window[i]) == 0
                : window[i] < window[offset] || (window[i] == window[offset] && i < offset);
        if (!isLower) continue;
        if (rank == shape[offset]) return true;
        lower[rank++] = window[i];
      }
      if (rank < shape[offset]) return false;
    }
    return false;
  }

 private:
  const T* values() const { return reinterpret_cast<const T*>(bytes_.data()); }

  // Whether the value at `at` may follow the one before it in a window. Position 0 and the end are cuts.
  bool joins(uint32_t at) const {
    return !isSet(cuts_, at) && !std::isnan(values()[at]) && !std::isnan(values()[at - 1]);
  }

  int stepTo(uint32_t at) const {
    const T before = values()[at - 1], value = values()[at];
    return (value < before ? 0 : 1) + (ties_ == Ties::Equal && value > before ? 1 : 0);
  }

  // Marks the windows that lie within [from, to).
  void markStarts(uint32_t from, uint32_t to, uint32_t length, bool filtered) {
    // Positions of the window's least value, of the least after that one, and so on; and the same of its greatest.
    std::deque<uint32_t> lows, highs;
    const auto slide = [&](std::deque<uint32_t>& extremes, uint32_t at, auto beats) {
      while (!extremes.empty() && !beats(values()[extremes.back()], values()[at])) extremes.pop_back();
      extremes.push_back(at);
      if (extremes.front() + length <= at) extremes.pop_front();
    };
    uint32_t unbroken = 0;
    for (uint32_t at = from; at < to; ++at) {
      unbroken = joins(at) ? unbroken + 1 : std::isnan(values()[at]) ? 0 : 1;
      if (filtered) {
        slide(lows, at, std::less<T>());
        slide(highs, at, std::greater<T>());
      }
      if (unbroken >= length && (!filtered || filter_.admits(values()[lows.front()], values()[highs.front()])))
        set(starts_, at + 1 - length);
    }
  }

  // Calls classify(window, value) for each window that has a value at that side.
  template <class Classify>
  void placeEach(std::span<const uint32_t> starts, const SortedShape& shape, Side side, bool filtered, SortKey* keys,
                 Classify classify) const {
    constexpr size_t kLookAhead = 24;
    const T* const all = values();
    const uint32_t seam = side == Side::After ? shape.length : 0;
    const ptrdiff_t offset = side == Side::After ? ptrdiff_t{shape.length} : -1;
    const size_t lowest = shape.ascending.front(), highest = shape.ascending.back();
    const auto fetch = [&](uint32_t start) {
      prefetch(all + start);
      prefetch(all + start + seam);
      prefetch(&cuts_[(start + seam) / 64]);
    };
    for (const uint32_t start : starts.first(std::min(starts.size(), kLookAhead))) fetch(start);
    for (size_t i = 0; i < starts.size(); ++i) {
      if (i + kLookAhead < starts.size()) fetch(starts[i + kLookAhead]);
      if (!joins(starts[i] + seam)) {
        keys[i] = sortKey(kNoValue, false);
        continue;
      }
      const T* const window = all + starts[i];
      const T value = window[offset];
      const bool fails = filtered && !filter_.admits(std::min(value, window[lowest]), std::max(value, window[highest]));
      keys[i] = sortKey(classify(window, value), fails);
    }
  }

  // Compares with every rank: unlike those of a binary search, these loads need not wait for one another. A rank that
  // is less than the value, and one that is at most the value, each raise its class by their weight.
  template <uint32_t kLessWeight, uint32_t kAtMostWeight>
  void placeAmongFew(std::span<const uint32_t> starts, const SortedShape& shape, Side side, bool filtered,
                     SortKey* keys) const {
    const std::span<const uint16_t> ascending = shape.ascending;
    placeEach(starts, shape, side, filtered, keys, [ascending](const T* window, T value) {
      uint32_t less = 0, greater = 0;
      for (const uint16_t offset : ascending) {
        less += uint32_t{window[offset] < value};
        greater += uint32_t{window[offset] > value};
      }
      return placeClass(0, false) + kLessWeight * less +
             kAtMostWeight * (static_cast<uint32_t>(ascending.size()) - greater);
    });
  }

  // Long shapes are frequent only where the data repeats, and there one window's answer is usually the next one's.
  void placeAmongMany(std::span<const uint32_t> starts, const SortedShape& shape, Side side, bool filtered,
                      SortKey* keys) const {
    const std::span<const uint16_t> ascending = shape.ascending;
    const bool sharesRanks = ties_ == Ties::Equal, beatsEquals = !sharesRanks && side == Side::After;
    placeEach(starts, shape, side, filtered, keys, [=, below = size_t{0}](const T* window, T value) mutable {
      const auto isBelow = [&](uint16_t offset) {
        return beatsEquals ? window[offset] <= value : window[offset] < value;
      };
      if ((below > 0 && !isBelow(ascending[below - 1])) || (below < ascending.size() && isBelow(ascending[below])))
        below = std::partition_point(ascending.begin(), ascending.end(), isBelow) - ascending.begin();
      const bool isTie = sharesRanks && below < ascending.size() && window[ascending[below]] == value;
      return placeClass(static_cast<uint32_t>(below), isTie);
    });
  }
};

}  // namespace

std::unique_ptr<HeldValues> HeldValues::make(ValueType type, uint32_t size, Ties ties, LeastRange filter) {
  checkArgument(size <= INT32_MAX, "there are too many values");
  return withType(type, [&](auto zero) -> std::unique_ptr<HeldValues> {
    return std::make_unique<TypedValues<decltype(zero)>>(type, size, ties, filter);
  });
}

HeldValues::HeldValues(ValueType type, uint32_t size, Ties ties, LeastRange filter)
    : type_(type),
      size_(size),
      ties_(ties),
      filter_(filter),
      bytes_((size + kPadding) * byteWidth(type)),
      cuts_(size / 64 + 1),
      turns_(size / 64 + 1),
      starts_(size / 64 + 1) {
  set(cuts_, 0);
  set(cuts_, size);
}

void HeldValues::hold(ValueSpan values, uint32_t at, std::span<const uint32_t> cuts) {
  checkArgument(values.type == type_ && at <= size_ && values.size <= size_ - at, "these values do not fit");
  const size_t width = byteWidth(type_);
  if (values.size > 0) std::memcpy(bytes_.data() + at * width, values.data, values.size * width);
  for (const uint32_t cut : cuts) {
    checkArgument(cut <= values.size, "a cut is out of place");
    set(cuts_, at + cut);
  }
}

}  // namespace smi::shapes
