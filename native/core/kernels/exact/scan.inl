// Search without an index: one window a lane, several vectors at a time, one link of the chain after another.

constexpr unsigned kScanVectors = 4;

template <class T>
struct ScanState {
  Flags<T> alive[kScanVectors];  // NOLINT(*-avoid-c-arrays): std::array would drop the vector attribute
  Vector<T> low[kScanVectors];   // NOLINT(*-avoid-c-arrays)

  template <Relation relation>
  void follow(const T* highs) {
#pragma GCC unroll 4
    for (unsigned v = 0; v < kScanVectors; ++v) {
      const Vector<T> high = loadVector(highs + size_t{v} * kLanes<T>);
      alive[v] = keepIf<relation, T>(alive[v], low[v], high);
      low[v] = high;
    }
  }

  bool any() const { return anyAlive<T>(static_cast<Flags<T>>(alive[0] | alive[1] | alive[2] | alive[3])); }
};

template <class T>
inline void markTypedWindows(ValueSpan span, const Plan& plan, uint32_t links, uint64_t* bitmap) {
  // A test that often goes either way costs more than a link, and after this many links few windows are left.
  constexpr uint32_t kLinksBeforeFirstTest = sizeof(T) <= 2 ? 7 : 6;
  constexpr size_t kStep = size_t{kScanVectors} * kLanes<T>, kPrefetchBytes = 4096;
  const auto* values = static_cast<const T*>(span.data);
  const size_t windows = span.size - plan.length() + 1;
  size_t i = 0;
  for (; i + kStep <= windows; i += kStep) {
    for (size_t line = 0; line < kStep * sizeof(T); line += kCacheLine)
      prefetch(reinterpret_cast<const char*>(values + i) + kPrefetchBytes + line);
    ScanState<T> state;  // NOLINT(*-member-init): the next lines fill it
#pragma GCC unroll 4
    for (unsigned v = 0; v < kScanVectors; ++v) {
      state.alive[v] = allAlive<T>();
      state.low[v] = loadVector(values + i + plan.link(0).position() + size_t{v} * kLanes<T>);
    }
    // A window of one value has no link to fail on a NaN.
    if (links == 1) state.template follow<kEqual>(values + i);
    for (uint32_t k = 1; k < links; ++k) {
      const Link link = plan.link(k);
      if (link.relation() == kLess) {
        state.template follow<kLess>(values + i + link.position());
      } else if (link.relation() == kEqual) {
        state.template follow<kEqual>(values + i + link.position());
      } else {
        state.template follow<kLessOrEqual>(values + i + link.position());
      }
      if (k >= kLinksBeforeFirstTest && !state.any()) break;
    }
    if (!state.any()) continue;
#pragma GCC unroll 4
    for (unsigned v = 0; v < kScanVectors; ++v) {
      const size_t at = i + size_t{v} * kLanes<T>;
      bitmap[at / 64] |= aliveBits<T>(state.alive[v]) << (at % 64);
    }
  }
  for (; i < windows; ++i) {
    const T* window = values + i;
    bool alive = Link{kEqual << 16}.holds(*window, *window);
    for (uint32_t k = 1; alive && k < links; ++k)
      alive = plan.link(k).holds(window[plan.link(k - 1).position()], window[plan.link(k).position()]);
    bitmap[i / 64] |= uint64_t{alive} << (i % 64);
  }
}

inline void markWindows(ValueSpan values, const Plan& plan, uint32_t links, uint64_t* bitmap) {
  withType(values.type, []<class T>(T) { return &markTypedWindows<T>; })(values, plan, links, bitmap);
}

inline size_t countOnes(std::span<const uint64_t> bitmap) {
  size_t count = 0;
  for (const uint64_t word : bitmap) count += static_cast<size_t>(__builtin_popcountll(word));
  return count;
}

inline void listOnes(std::span<const uint64_t> bitmap, double origin, std::span<double> out) {
  // Eight at a time whether the word has them or not, while there is room: fewer loop exits to mispredict.
  double* next = out.data();
  for (uint64_t word : bitmap) {
    double* const end = next + __builtin_popcountll(word);
    if (out.data() + out.size() - end >= 8) {
      for (; next < end; next += 8) {
#pragma GCC unroll 8
        for (unsigned k = 0; k < 8; ++k, word &= word - 1) next[k] = origin + std::countr_zero(word);
      }
    } else {
      for (; next < end; word &= word - 1) *next++ = origin + std::countr_zero(word);
    }
    next = end;
    origin += 64;
  }
}
