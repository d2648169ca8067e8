// Spearman's correlation for every window. The sums are exact; floats only choose which windows the sink sees.

#include "kernels/rank_lanes.inl"

// One call's windows, shared out among the lanes. The last stretches start early, so that all are equally long.
struct Stretches {
  uint32_t windows, steps, size;
  std::array<uint64_t, kStretches> lowest{};
  uint64_t widest = 0;

  Stretches(uint32_t keyCount, uint32_t length)
      : windows(keyCount - length + 1), steps(divideRoundingUp(windows, kStretches)), size(steps + length - 1) {}

  uint32_t startOf(unsigned stretch) const { return std::min(stretch * steps, windows - steps); }
};

template <class T>
inline void measureStretches(const T* keys, Stretches& stretches) {
  for (unsigned stretch = 0; stretch < kStretches; ++stretch) {
    const T* own = keys + stretches.startOf(stretch);
    T low = own[0], high = own[0];
    for (uint32_t i = 0; i < stretches.size; ++i) {
      low = own[i] < low ? own[i] : low;
      high = own[i] > high ? own[i] : high;
    }
    stretches.lowest[stretch] = static_cast<uint64_t>(int64_t{low});
    stretches.widest = std::max(stretches.widest, static_cast<uint64_t>(int64_t{high}) - stretches.lowest[stretch]);
  }
}

// Writes one limb of each key of a stretch, as a signed number.
template <class T>
inline void cutLimb(const T* keys, uint32_t count, uint64_t lowest, unsigned shift, int16_t* __restrict limb) {
  using Unsigned = std::make_unsigned_t<T>;
  for (uint32_t i = 0; i < count; ++i) {
    const auto above = static_cast<Unsigned>(static_cast<Unsigned>(keys[i]) - static_cast<Unsigned>(lowest));
    limb[i] = static_cast<int16_t>((above >> shift) ^ 0x8000);
  }
}

inline void cutLimb(ValueSpan keys, uint64_t lowest, unsigned shift, int16_t* limb) {
  const auto count = static_cast<uint32_t>(keys.size);
  if (keys.type == ValueType::Int8) return cutLimb(static_cast<const int8_t*>(keys.data), count, lowest, shift, limb);
  if (keys.type == ValueType::Int16) return cutLimb(static_cast<const int16_t*>(keys.data), count, lowest, shift, limb);
  if (keys.type == ValueType::Int32) return cutLimb(static_cast<const int32_t*>(keys.data), count, lowest, shift, limb);
  cutLimb(static_cast<const int64_t*>(keys.data), count, lowest, shift, limb);
}

template <class Rank, unsigned limbs>
class WindowRanker {
  using Shape = RowShape<Rank>;
  using Lanes = RankLanes<Rank, limbs>;

  // Keys are turned into rows this many at a time, which keeps them in the first-level cache.
  static constexpr uint32_t kChunk = 256 / limbs;

 public:
  WindowRanker(ValueSpan keys, const Stretches& stretches, uint32_t length, std::span<const RankTarget> targets,
               RankSink& sink)
      : lanes_(length), keys_(keys), stretches_(stretches), length_(length), targets_(targets), sink_(sink) {}

  void run() {
    const uint32_t length = length_;
    const std::span<const RankTarget> targets = targets_;
    uint32_t oldest = 0;
    for (uint32_t first = 0; first < stretches_.size; first += kChunk) {
      const uint32_t count = std::min(kChunk, stretches_.size - first);
      layOut(first, count);
      for (uint32_t i = 0; i < count; ++i) {
        lanes_.slide(&rows_[i / Shape::kSlots * Lanes::kKeyRowSize], i % Shape::kSlots, oldest);
        oldest = oldest + 1 == length ? 0 : oldest + 1;
        if (first + i + 1 < length) continue;
        normsAreKnown_ = false;
        const uint32_t turn = length - oldest;
        for (const RankTarget& target : targets) {
          const LaneSums sums =
              sizeof(Rank) == 1 ? lanes_.weighted(target.weights + turn) : lanes_.weighted(target.ranks + turn);
          const float least = sizeof(Rank) == 1 ? target.leastWeightedSum : target.leastDot;
          if (lanesAtLeast(sums.rough, Floats{} + least) != 0) [[unlikely]]
            lookCloser(target, sums, turn, first + i + 1 - length);
        }
      }
    }
  }

 private:
  void layOut(uint32_t first, uint32_t count) {
    for (unsigned limb = 0; limb < limbs; ++limb) {
      for (unsigned stretch = 0; stretch < kStretches; ++stretch) {
        const size_t from = stretches_.startOf(stretch) + first;
        cutLimb(keys_.slice(from, from + count), stretches_.lowest[stretch], 16 * (limbs - 1 - limb),
                cut_[stretch].data());
      }
      for (size_t at = 0; at < count; at += Shape::kSlots) {
        int16_t* row = &rows_[at / Shape::kSlots * Lanes::kKeyRowSize + limb * Shape::kLimbSize];
#pragma GCC unroll 16
        for (unsigned stretch = 0; stretch < kStretches; ++stretch)
          __builtin_memcpy(row + Shape::placeOf(stretch), &cut_[stretch][at], Shape::kSlots * sizeof(int16_t));
      }
    }
  }

  [[gnu::noinline]] void lookCloser(const RankTarget& target, LaneSums dots, uint32_t turn, uint32_t step) {
    if (sizeof(Rank) == 1 && length_ > kLongestWithWholeWeights)
      dots = sumsOf(reinterpret_cast<Ints>(2 * dots.low + lanes_.weighted(target.oddWeights + turn).low));
    if (!std::exchange(normsAreKnown_, true)) norms_ = lanes_.norms();
    const Floats squares = dots.rough * (dots.rough < 0 ? -dots.rough : dots.rough);
    const Unsigneds untied =
        (dots.low ^ static_cast<uint32_t>(target.tiedDot)) | (norms_.low ^ static_cast<uint32_t>(target.tiedNorm));
    uint32_t lanes = lanesAtLeast(squares, target.leastRatio * norms_.rough) & lanesAtLeast(norms_.rough, Floats{} + 1);
    if (target.tiedNorm != 0) lanes &= lanesAtLeast(untied != 0 ? Floats{} + 1 : Floats{}, Floats{} + 1);
    for (; lanes != 0; lanes &= lanes - 1) {
      const auto lane = static_cast<unsigned>(std::countr_zero(lanes));
      const uint32_t start = stretches_.startOf(lane) + step;
      if (start >= lane * stretches_.steps)
        sink_.offer(static_cast<size_t>(&target - targets_.data()), start, dots.exact(lane), norms_.exact(lane));
    }
  }

  Lanes lanes_;
  alignas(kVectorBytes) std::array<std::array<int16_t, kChunk>, kStretches> cut_{};
  alignas(kVectorBytes) std::array<int16_t, size_t{kChunk} * kStretches * limbs> rows_{};
  alignas(kVectorBytes) LaneSums norms_{};
  bool normsAreKnown_ = false;
  ValueSpan keys_;
  const Stretches& stretches_;
  uint32_t length_;
  std::span<const RankTarget> targets_;
  RankSink& sink_;
};

template <class Rank>
inline void rankStretches(ValueSpan keys, const Stretches& stretches, uint32_t length,
                          std::span<const RankTarget> targets, RankSink& sink) {
  if (stretches.widest >> 16 == 0) return WindowRanker<Rank, 1>(keys, stretches, length, targets, sink).run();
  if (stretches.widest >> 32 == 0) return WindowRanker<Rank, 2>(keys, stretches, length, targets, sink).run();
  WindowRanker<Rank, 4>(keys, stretches, length, targets, sink).run();
}

inline void rankWindows(ValueSpan keys, uint32_t length, std::span<const RankTarget> targets, RankSink& sink) {
  if (keys.size < length) return;
  Stretches stretches(static_cast<uint32_t>(keys.size), length);
  if (keys.type == ValueType::Int8) measureStretches(static_cast<const int8_t*>(keys.data), stretches);
  if (keys.type == ValueType::Int16) measureStretches(static_cast<const int16_t*>(keys.data), stretches);
  if (keys.type == ValueType::Int32) measureStretches(static_cast<const int32_t*>(keys.data), stretches);
  if (keys.type == ValueType::Int64) measureStretches(static_cast<const int64_t*>(keys.data), stretches);
  if (stretches.widest == 0) return;
  using ShortestRank = std::conditional_t<kHasByteRanks, int8_t, int16_t>;
  if (length <= kLongestWithByteRanks) return rankStretches<ShortestRank>(keys, stretches, length, targets, sink);
  rankStretches<int16_t>(keys, stretches, length, targets, sink);
}
