// The order component (equation 2). Among equal predecessors the nearest wins.

inline uint8_t symbolAt(const Key* key, size_t reach) {
  size_t best = 0;
  for (size_t back = 1; back <= reach; ++back)
    if (*(key - back) <= *key && (best == 0 || *(key - back) > *(key - best))) best = back;
  return static_cast<uint8_t>(best == 0 ? kSmallest : 2 * best + (*(key - best) < *key ? 1 : 0));
}

inline void orderSymbols(std::span<const Key> keys, size_t from, unsigned window, uint8_t* symbols) {
  using Keys = Vector<Key>;
  size_t i = from;
  for (; i < keys.size() && i < window - 1; ++i) *symbols++ = symbolAt(&keys[i], i);
  for (; i + kLanes<Key> <= keys.size(); i += kLanes<Key>) {
    const Keys current = loadVector(&keys[i]);
    Keys best{}, doubledBack{};
    // From far to near, so that a tie goes to the nearer. A key above the current one counts as 0 at no distance.
    for (Key back = window - 1; back >= 1; --back) {
      const Keys earlier = loadVector(&keys[i - back]);
      const Keys usable = earlier <= current ? earlier : Keys{};
      const Keys distance = earlier <= current ? Keys{} + 2 * back : doubledBack;
      doubledBack = usable >= best ? distance : doubledBack;
      best = usable >= best ? usable : best;
    }
    const Keys found = best < current ? doubledBack + 1 : doubledBack;
    const Keys result = doubledBack == 0 ? Keys{} + Key{kSmallest} : found;
    for (unsigned lane = 0; lane < kLanes<Key>; ++lane) *symbols++ = static_cast<uint8_t>(result[lane]);
  }
  for (; i < keys.size(); ++i) *symbols++ = symbolAt(&keys[i], window - 1);
}
