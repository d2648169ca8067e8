// Rules windows out by Pearson's correlation, a tile at a time. nearest/move_pattern.cpp bounds the error.

#include "kernels/nearest/score_window.inl"

// A tile's moves and its windows' roots, scaled so that a usual move is near 1.
template <class Real>
class MoveTile {
 public:
  // Windows are scored up to this many vectors at a time.
  static constexpr uint32_t kPadding = 8 * kLanes<Real>;

  MoveTile(uint32_t length, uint32_t mostWindows)
      : moves(mostWindows + length + kPadding),
        roots(mostWindows + kPadding),
        starts(mostWindows + kPadding),
        length_(length),
        sums_(4 * size_t{mostWindows + length + kPadding}) {}

  template <class T>
  void take(const T* values, uint32_t windows) {
    const uint32_t count = windows + length_ - 2;
    double scale = scaleOf(values, count);
    // Where usual moves are this large, one may overflow in a window whose root does not.
    const bool shrinks = scale < 0x1p-500;
    if constexpr (std::is_floating_point_v<T>) {
      if (shrinks) {
        shrunk_.resize(count + 1);
        for (size_t i = 0; i <= count; ++i) shrunk_[i] = values[i] * 0x1p-600;
        values = shrunk_.data();
        scale *= 0x1p600;
      }
    }
    double* __restrict rises = sums_.data();
    for (size_t i = 0; i < count; ++i) rises[i] = riseFrom(values[i], values[i + 1]);
    storeVector(rises + count, Doubles{});
    Doubles lost{};
    for (size_t i = 0; i < count; i += kLanes<double>) {
      const Doubles rise = loadVector(rises + i), move = rise * scale;
      const Doubles size = sizesOf(move), most = Doubles{} + kMostMove;
      lost += size < kLeastMove ? sizesOf(rise) : Doubles{};
      const Doubles capped = move > most ? most : move, held = capped < -most ? -most : capped;
      narrowTo(moves.data() + i, size < kLeastMove ? Doubles{} : held);
    }
    bool hasLostMoves = shrinks;
    for (unsigned lane = 0; lane < kLanes<double>; ++lane) hasLostMoves = hasLostMoves || lost[lane] != 0;
    sumAround(values, windows, scale);
    findRoots(windows, hasLostMoves);
  }

  Pages<Real> moves, roots;
  // What each window's dot starts from: 0, or an infinity that rules it out or hands it to the exact routine.
  Pages<Real> starts;

 private:
  // Beyond these a move is changed. That only matters to a window whose root is beyond the second pair.
  static constexpr double kLeastMove = 0x1p-110, kMostMove = 0x1p100, kLeastRoot = 0x1p-60, kMostRoot = 0x1p60;
  static constexpr Real kInfinity = std::numeric_limits<Real>::infinity();

  using Doubles = Vector<double>;

  [[gnu::always_inline]] static Doubles sizesOf(Doubles numbers) {
    return reinterpret_cast<Doubles>(reinterpret_cast<Vector<int64_t>>(numbers) & INT64_MAX);
  }

  [[gnu::always_inline]] static void narrowTo(Real* out, Doubles numbers) {
    // NOLINTNEXTLINE(modernize-use-using): GCC needs a typedef here
    typedef Real Narrow __attribute__((vector_size(kLanes<double> * sizeof(Real))));
    const Narrow narrow = __builtin_convertvector(numbers, Narrow);
    __builtin_memcpy(out, &narrow, sizeof narrow);
  }

  // By the median of a few moves, which a spike does not shift.
  template <class T>
  static double scaleOf(const T* values, uint32_t count) {
    std::array<int, 9> exponents{};
    unsigned found = 0;
    for (uint32_t at = 0; at < count && found < exponents.size(); ++at) {
      const double rise = riseFrom(values[at], values[at + 1]);
      if (rise == 0) continue;
      const auto exponent = static_cast<int>(__builtin_bit_cast(uint64_t, rise) >> 52 & 0x7ff);
      unsigned place = found++;
      for (; place > 0 && exponents[place - 1] > exponent; --place) exponents[place] = exponents[place - 1];
      exponents[place] = exponent;
      at += count / 16;
    }
    const int median = found == 0 ? 1023 : exponents[(found - 1) / 2];
    return __builtin_bit_cast(double, static_cast<uint64_t>(median > 2045 ? 1 : 2046 - median) << 52);
  }

  // All windows that start in one block of `length_` values hold its last value. Their sums are taken outwards from
  // that one, and relative to it. So nothing outside a window is ever added to its sums, as it would be to a sliding
  // sum.
  template <class T>
  void sumAround(const T* values, uint32_t windows, double scale) {
    const size_t size = sums_.size() / 4;
    double *before = sums_.data(), *squaresBefore = before + size, *after = before + 2 * size,
           *squaresAfter = before + 3 * size;
    const size_t reach = length_ - 1;
    for (size_t first = 0; first < windows; first += length_) {
      const size_t pivot = first + reach, ahead = windows - first - 1 < reach ? windows - first - 1 : reach;
      const T level = values[pivot];
      double back = 0, backSquares = 0, on = 0, onSquares = 0;
      before[pivot] = squaresBefore[pivot] = after[first] = squaresAfter[first] = 0;
      for (size_t step = 1; step <= reach; ++step) {
        const double earlier = riseFrom(level, values[pivot - step]) * scale;
        const double later = riseFrom(level, values[pivot + (step < ahead ? step : ahead)]) * scale;
        before[pivot - step] = back += earlier;
        squaresBefore[pivot - step] = backSquares += earlier * earlier;
        after[first + step] = on += later;
        squaresAfter[first + step] = onSquares += later * later;
      }
    }
  }

  void findRoots(uint32_t windows, bool hasLostMoves) {
    const size_t size = sums_.size() / 4;
    const double* sums = sums_.data();
    const double share = 1.0 / length_;
    // With moves lost, a window may only seem flat.
    const Doubles unsure = Doubles{} + kInfinity, ifFlat = hasLostMoves ? unsure : -unsure;
    for (size_t at = 0; at < windows; at += kLanes<double>) {
      const Doubles sum = loadVector(sums + at) + loadVector(sums + 2 * size + at);
      const Doubles squares = loadVector(sums + size + at) + loadVector(sums + 3 * size + at);
      const Doubles spread = squares - sum * sum * share;
      const Doubles bounded = spread < kMostRoot * kMostRoot ? spread : Doubles{};
      const Doubles ifUnsure = squares == 0 ? ifFlat : unsure;
      narrowTo(roots.data() + at, bounded > kLeastRoot * kLeastRoot ? bounded : Doubles{} + 1);
      narrowTo(starts.data() + at, bounded > kLeastRoot * kLeastRoot ? Doubles{} : ifUnsure);
    }
    Real *root = roots.data(), *start = starts.data();
    for (size_t at = 0; at < windows; at += kLanes<Real>) {
      if constexpr (std::is_same_v<Real, float>) {
        storeVector(root + at, squareRoots(loadVector(root + at)));
      } else {
        for (size_t lane = at; lane < at + kLanes<Real>; ++lane) root[lane] = __builtin_sqrt(root[lane]);
      }
    }
    for (size_t at = windows; at < windows + kPadding; ++at) {
      root[at] = 1;
      start[at] = -kInfinity;
    }
  }

  uint32_t length_;
  Pages<double> sums_;
  std::vector<double> shrunk_;
};

// A tile's moves times the patterns' weights is a matrix product, taken in blocks whose sums stay in registers.
template <class Real>
class Correlator {
  using Reals = Vector<Real>;

  // About 24 kB of sums, moves and roots, which stay in the first-level cache.
  static constexpr uint32_t kTileWindows = 512;
  static constexpr unsigned kPatternsAtOnce = 4, kVectorsForMany = kVectorBytes == 64 ? 4 : 2;

 public:
  Correlator(uint32_t length, std::span<const MoveTarget> targets, MoveSink& sink)
      : length_(length),
        tileWindows_(length * divideRoundingUp(std::max(kTileWindows, 4 * length), length)),
        tile_(length, tileWindows_),
        targets_(targets),
        sink_(sink) {}

  template <class T>
  void run(const T* values, uint32_t windows) {
    for (first_ = 0; first_ < windows; first_ += tileWindows_) {
      count_ = std::min(tileWindows_, windows - first_);
      tile_.take(values + first_, count_);
      size_t target = 0;
      for (; target + kPatternsAtOnce <= targets_.size(); target += kPatternsAtOnce)
        scoreTile<kPatternsAtOnce, kVectorsForMany>(target);
      for (; target < targets_.size(); ++target) scoreTile<1, 8>(target);
    }
  }

 private:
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
    const size_t moveCount = length_ - 1;
    for (uint32_t at = 0; at < count_; at += vectors * kWidth) {
      Reals sums[patterns][vectors];
#pragma GCC unroll 16
      for (unsigned i = 0; i < patterns * vectors; ++i)
        sums[i / vectors][i % vectors] = loadVector(tile_.starts.data() + at + size_t{i % vectors} * kWidth);
      const Real* moves = tile_.moves.data() + at;
      for (size_t move = 0; move < moveCount; ++move) {
#pragma GCC unroll 8
        for (unsigned v = 0; v < vectors; ++v) {
          const Reals some = loadVector(moves + move + size_t{v} * kWidth);
#pragma GCC unroll 4
          for (unsigned p = 0; p < patterns; ++p) sums[p][v] = multiplyAdd(some, weights[p][move], sums[p][v]);
        }
      }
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

template <class Real>
inline void correlateAs(ValueSpan values, uint32_t length, std::span<const MoveTarget> targets, MoveSink& sink) {
  Correlator<Real> correlator(length, targets, sink);
  const auto windows = static_cast<uint32_t>(values.size - length + 1);
  if (values.type == ValueType::Float64) return correlator.run(static_cast<const double*>(values.data), windows);
  correlator.run(static_cast<const uint64_t*>(values.data), windows);
}

inline void correlateWindows(ValueSpan values, uint32_t length, std::span<const MoveTarget> targets, MoveSink& sink) {
  if (values.size < length) return;
  if (length <= kLongestInFloats) return correlateAs<float>(values, length, targets, sink);
  correlateAs<double>(values, length, targets, sink);
}
