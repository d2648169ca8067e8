// The moves of some values and the roots of their windows, as plan/move_target.hpp defines them. Both are scaled so
// that a usual move is near 1. nearest/move_pattern.cpp bounds the error.

template <class Real>
class MoveTile {
 public:
  // Windows are scored up to this many vectors at a time.
  static constexpr uint32_t kPadding = 8 * kLanes<Real>;

  MoveTile(uint32_t length, uint32_t mostWindows)
      : moves(mostWindows + length + 2 * kPadding),
        roots(moves.size()),
        starts(moves.size()),
        length_(length),
        tails_(moves.size()) {}

  // Returns how many windows are beyond floats, which it hands to the exact routine. A tile of doubles returns 0.
  template <class T>
  uint32_t take(const T* values, uint32_t windows) {
    const bool hasLostMoves = findMoves(values, windows + length_ - 2);
    findSpreads(windows);
    findRoots(windows, hasLostMoves, values + windows + length_ - 1);
    uint32_t unsure = 0;
    if constexpr (!kIsWide && sizeof(T) == 8)
      for (size_t at = 0; at < windows; ++at) unsure += starts[at] > 0 ? 1 : 0;
    return unsure;
  }

  Pages<Real> moves, roots;
  // What each window's dot starts from: 0, or an infinity that rules it out or hands it to the exact routine.
  Pages<Real> starts;

 private:
  static constexpr bool kIsWide = std::is_same_v<Real, double>;
  // Beyond these a move is changed. That only matters to a window whose root is beyond the second pair.
  static constexpr double kLeastMove = kIsWide ? 0x1p-500 : 0x1p-110, kMostMove = kIsWide ? 0x1p900 : 0x1p100;
  static constexpr double kMostRoot = kIsWide ? 0x1p450 : 0x1p60, kLeastRoot = 1 / kMostRoot;
  static constexpr Real kInfinity = std::numeric_limits<Real>::infinity();

  using Doubles = Vector<double>;
  using Reals = Vector<Real>;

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

  // Returns whether some move may be too small to leave a trace in a sum of squares.
  template <class T>
  bool findMoves(const T* values, uint32_t count) {
    if constexpr (sizeof(T) < 8) {
      Real* __restrict out = moves.data();
      for (size_t i = 0; i < count; ++i) out[i] = static_cast<Real>(riseFrom(values[i], values[i + 1]));
      return false;
    } else {
      const double scale = scaleOf(values, count);
      if constexpr (std::is_floating_point_v<T>) {
        // Where usual moves are this large, one may overflow in a window whose root does not.
        if (scale < 0x1p-500) {
          shrunk_.resize(count + 1);
          for (size_t i = 0; i <= count; ++i) shrunk_[i] = values[i] * 0x1p-600;
          scaleMoves(shrunk_.data(), count, scale * 0x1p600);
          return true;
        }
      }
      return scaleMoves(values, count, scale);
    }
  }

  template <class T>
  bool scaleMoves(const T* values, uint32_t count, double scale) {
    Real* out = moves.data();
    Doubles lost{};
    for (size_t at = 0; at < count; at += kLanes<double>) {
      const Doubles rise = risesAt(values + at, count - at), move = rise * scale;
      const Doubles size = sizesOf(move), most = Doubles{} + kMostMove;
      lost += size < kLeastRoot ? sizesOf(rise) : Doubles{};
      const Doubles capped = move > most ? most : move, held = capped < -most ? -most : capped;
      narrowTo(out + at, size < kLeastMove ? Doubles{} : held);
    }
    bool hasLostMoves = false;
    for (unsigned lane = 0; lane < kLanes<double>; ++lane) hasLostMoves = hasLostMoves || lost[lane] != 0;
    return hasLostMoves;
  }

  // Lanes from `count` on are 0.
  template <class T>
  [[gnu::always_inline]] static Doubles risesAt(const T* values, size_t count) {
    if (count >= kLanes<double>) [[likely]] {
      const Vector<T> from = loadVector(values), to = loadVector(values + 1);
      if constexpr (std::is_floating_point_v<T>) {
        return to - from;
      } else {
        const Doubles sizes = __builtin_convertvector(to >= from ? to - from : from - to, Doubles);
        return to >= from ? sizes : -sizes;
      }
    }
    Doubles rises{};
    for (size_t lane = 0; lane < count; ++lane) rises[lane] = riseFrom(values[lane], values[lane + 1]);
    return rises;
  }

  // A stretch's spread is the sum of its squared distances from its mean. That of two neighbouring stretches is theirs
  // and a term for the distance between their means. Stretches grow to windows by doubling, and by one value where the
  // length has a bit set. So nothing outside a window is ever added to its spread, as it would be to a sliding sum.
  void findSpreads(uint32_t windows) {
    uint32_t size = 1;
    for (int bit = std::bit_width(length_) - 2; bit >= 0; --bit) {
      if (size == 1) {
        join<true, true>(1, 1, windows);
      } else {
        join<false, false>(size, size, windows);
      }
      size *= 2;
      if ((length_ >> bit & 1) != 0) join<true, false>(1, size++, windows);
    }
  }

  // A stretch's head is its mean less its first value, and its tail is the value after it less its mean. Until the
  // roots are found, `starts` holds the heads and `roots` the spreads.
  template <bool isFrontOne, bool isBackOne>
  void join(uint32_t front, uint32_t back, uint32_t windows) {
    const double size = front + back;
    const auto frontShare = static_cast<Real>(front / size), backShare = static_cast<Real>(back / size);
    const auto weight = static_cast<Real>(front * (back / size));
    const Real* oneTails = moves.data();
    Real *heads = starts.data(), *tails = tails_.data(), *spreads = roots.data();
    const size_t count = windows + length_ - front - back;
    for (size_t at = 0; at < count; at += kLanes<Real>) {
      Reals distance = loadVector((isFrontOne ? oneTails : tails) + at);
      if constexpr (!isBackOne) distance += loadVector(heads + at + front);
      Reals head = distance * backShare, spread = distance * weight * distance;
      const Reals tail = distance * frontShare + loadVector((isBackOne ? oneTails : tails) + at + front);
      if constexpr (!isFrontOne) {
        head += loadVector(heads + at);
        spread += loadVector(spreads + at);
      }
      if constexpr (!isBackOne) spread += loadVector(spreads + at + front);
      storeVector(heads + at, head);
      storeVector(tails + at, tail);
      storeVector(spreads + at, spread);
    }
  }

  // Square roots leave time to fetch the values that come `next`.
  template <class T>
  void findRoots(uint32_t windows, bool hasLostMoves, const T* next) {
    Real *root = roots.data(), *start = starts.data();
    constexpr auto kLeast = static_cast<Real>(kLeastRoot * kLeastRoot),
                   kMost = static_cast<Real>(kMostRoot * kMostRoot);
    // With moves lost, a window may only seem flat.
    const Reals unsure = Reals{} + kInfinity, ifFlat = hasLostMoves ? unsure : -unsure;
    for (size_t at = 0; at < windows; at += kLanes<Real>) {
      for (size_t line = 0; line < kLanes<Real>; line += kCacheLine / sizeof(T)) prefetch(next + at + line);
      const Reals spread = loadVector(root + at), bounded = spread < kMost ? spread : Reals{};
      const Reals ifUnsure = spread == 0 ? ifFlat : unsure;
      storeVector(root + at, rootsOf(bounded > kLeast ? bounded : Reals{} + 1));
      storeVector(start + at, bounded > kLeast ? Reals{} : ifUnsure);
    }
    for (size_t at = windows; at < windows + kPadding; ++at) {
      root[at] = 1;
      start[at] = -kInfinity;
    }
  }

  [[gnu::always_inline]] static Reals rootsOf(Reals numbers) {
    if constexpr (std::is_same_v<Real, float>) {
      return squareRoots(numbers);
    } else {
      for (unsigned lane = 0; lane < kLanes<Real>; ++lane) numbers[lane] = __builtin_sqrt(numbers[lane]);
      return numbers;
    }
  }

  uint32_t length_;
  Pages<Real> tails_;
  std::vector<double> shrunk_;
};
