// Rules windows out by Pearson's correlation, a tile at a time. nearest/move_pattern.cpp bounds the error.

#include "kernels/nearest/score_window.inl"
// Needs that one.
#include "kernels/nearest/move_tile.inl"

// A tile's moves times the patterns' weights is a matrix product, taken in blocks whose sums stay in registers.
template <class Real>
class Correlator {
  using Reals = Vector<Real>;

  // About 20 kB in floats, which stay in the first-level cache.
  static constexpr uint32_t kTileWindows = 1024;
  // Scoring one window alone costs about what doubles add to this many.
  static constexpr uint32_t kWindowsForOneUnsure = 32;
  static constexpr unsigned kPatternsAtOnce = 4, kVectorsForMany = kVectorBytes == 64 ? 4 : 2;

 public:
  Correlator(uint32_t length, std::span<const MoveTarget> targets, MoveSink& sink)
      : length_(length),
        tileWindows_(kTileWindows * divideRoundingUp(4 * length, kTileWindows)),
        tile_(length, tileWindows_),
        targets_(targets),
        sink_(sink) {}

  // Takes windows [from, windows). Returns where it stopped: floats give up where many windows are beyond their range.
  template <class T>
  uint32_t run(const T* values, uint32_t from, uint32_t windows) {
    uint32_t unsure = 0;
    for (first_ = from; first_ < windows && !areAllBeaten(); first_ += tileWindows_) {
      count_ = std::min(tileWindows_, windows - first_);
      unsure += tile_.take(values + first_, count_);
      if (unsure > length_ + (first_ + count_) / kWindowsForOneUnsure) return first_;
      size_t target = 0;
      for (; target + kPatternsAtOnce <= targets_.size(); target += kPatternsAtOnce)
        scoreTile<kPatternsAtOnce, kVectorsForMany>(target);
      for (; target < targets_.size(); ++target) scoreTile<1, 8>(target);
    }
    return windows;
  }

 private:
  bool areAllBeaten() const {
    for (const MoveTarget& target : targets_)
      if (target.least != MoveTarget::kBeaten) return false;
    return true;
  }

  static const Real* weightsOf(const MoveTarget& target) {
    if constexpr (std::is_same_v<Real, float>) {
      return target.weights;
    } else {
      return target.wideWeights;
    }
  }

  // As bits, the lanes that are not below 0.
  static uint32_t lanesReaching(Reals margins) {
    if constexpr (std::is_same_v<Real, float>) {
      return lanesAtLeast(margins, Floats{});
    } else {
      uint32_t lanes = 0;
      for (unsigned lane = 0; lane < kLanes<Real>; ++lane) lanes |= static_cast<uint32_t>(margins[lane] >= 0) << lane;
      return lanes;
    }
  }

  // NOLINTBEGIN(*-avoid-c-arrays): std::array would drop the vector attribute
  template <unsigned patterns, unsigned vectors>
  [[gnu::noinline]] void scoreTile(size_t firstTarget) {
    constexpr uint32_t kWidth = kLanes<Real>;
    const Real* weights[patterns];
    for (unsigned p = 0; p < patterns; ++p) weights[p] = weightsOf(targets_[firstTarget + p]);
    for (uint32_t at = 0; at < count_; at += vectors * kWidth) {
      Reals sums[patterns][vectors];
#pragma GCC unroll 16
      for (unsigned i = 0; i < patterns * vectors; ++i)
        sums[i / vectors][i % vectors] = loadVector(tile_.starts.data() + at + size_t{i % vectors} * kWidth);
      const Real* moves = tile_.moves.data() + at;
      size_t move = 0;
      if constexpr (patterns == 1) {
        addRuns<4>(sums, moves, weights, move);
        addRuns<2>(sums, moves, weights, move);
      }
      for (; move < length_ - 1; ++move) addMoves<1>(sums, moves, weights, move);
      uint32_t lanes[patterns * vectors], any = 0;
#pragma GCC unroll 16
      for (unsigned i = 0; i < patterns * vectors; ++i) {
        const Reals roots = loadVector(tile_.roots.data() + at + size_t{i % vectors} * kWidth);
        const auto least = static_cast<Real>(targets_[firstTarget + i / vectors].least);
        any |= lanes[i] = lanesReaching(sums[i / vectors][i % vectors] - least * roots);
      }
      if (any == 0) [[likely]]
        continue;
      for (unsigned i = 0; i < patterns * vectors; ++i)
        for (uint32_t left = lanes[i]; left != 0; left &= left - 1)
          sink_.offerWindow(firstTarget + i / vectors,
                            first_ + at + i % vectors * kWidth + static_cast<uint32_t>(std::countr_zero(left)));
    }
  }

  // Moves a vector apart are loaded once for all their weights. A lone pattern would wait for its unaligned loads.
  template <unsigned taps, unsigned patterns, unsigned vectors>
  [[gnu::always_inline]] static void addMoves(Reals (&sums)[patterns][vectors], const Real* moves,
                                              const Real* const (&weights)[patterns], size_t move) {
#pragma GCC unroll 16
    for (unsigned load = 0; load < vectors + taps - 1; ++load) {
      const Reals some = loadVector(moves + move + size_t{load} * kLanes<Real>);
#pragma GCC unroll 4
      for (unsigned i = 0; i < patterns * taps; ++i) {
        const unsigned p = i / taps, tap = i % taps;
        if (load < tap || load - tap >= vectors) continue;
        sums[p][load - tap] = multiplyAdd(some, weights[p][move + size_t{tap} * kLanes<Real>], sums[p][load - tap]);
      }
    }
  }

  // Adds runs of `taps` vectors' worth of moves, for as long as they fit. The last may end on the weight of 0.
  template <unsigned taps, unsigned vectors>
  [[gnu::always_inline]] void addRuns(Reals (&sums)[1][vectors], const Real* moves, const Real* const (&weights)[1],
                                      size_t& move) const {
    constexpr size_t kRun = size_t{taps} * kLanes<Real>;
    for (; move + kRun <= length_; move += kRun)
      for (size_t lane = 0; lane < kLanes<Real>; ++lane) addMoves<taps>(sums, moves, weights, move + lane);
  }
  // NOLINTEND(*-avoid-c-arrays)

  // Fused or not: the error bound holds for both.
  [[gnu::always_inline]] static Reals multiplyAdd(Reals moves, Real weight, Reals sums) {
#ifdef SMI_VNNI
    if constexpr (std::is_same_v<Real, float>) return _mm512_fmadd_ps(moves, _mm512_set1_ps(weight), sums);
#endif
    return sums + moves * weight;
  }

  uint32_t length_, tileWindows_, first_ = 0, count_ = 0;
  MoveTile<Real> tile_;
  std::span<const MoveTarget> targets_;
  MoveSink& sink_;
};

inline void correlateWindows(ValueSpan values, uint32_t length, std::span<const MoveTarget> targets, MoveSink& sink) {
  if (values.size < length) return;
  const auto windows = static_cast<uint32_t>(values.size - length + 1);
  withFiniteType(values, [&](const auto* typed) {
    const uint32_t done =
        length <= kLongestInFloats ? Correlator<float>(length, targets, sink).run(typed, 0, windows) : 0;
    if (done < windows) Correlator<double>(length, targets, sink).run(typed, done, windows);
  });
}
