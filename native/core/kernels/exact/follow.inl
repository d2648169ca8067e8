// Backward search over fixed symbols (Phase 1) for many patterns in lockstep, one tree level a round.

constexpr size_t kFollowersInFlight = 64;

// With this few, memory is mostly idle, and guessing ahead pays.
constexpr size_t kFewFollowers = 4;

// Takes the same steps on estimated ranks, which costs no miss, and fetches the lines that the true search is about to
// need. A lone query otherwise waits for them one after another.
inline void prefetchPath(const Csa& csa, const Follower& follower, uint32_t fewRows) {
  constexpr ptrdiff_t kMostSteps = 24;
  const uint64_t* words = csa.bits().words();
  const uint32_t* stop = follower.position - std::min(kMostSteps, follower.position - follower.stop);
  auto [first, end] = follower.range;
  for (const uint32_t* position = follower.position; position > stop && end - first >= fewRows; --position) {
    const uint8_t symbol = SymbolSet{position[-1]}.low();
    if (csa.sideOf(kRoot, symbol) == 0) return;
    for (Edge edge{0, kRoot, 0, 0}; edge.isLeaf == 0;) {
      const unsigned bit = csa.sideOf(edge.node, symbol) - 1;
      edge = csa.edges()[2 * edge.node + bit];
      for (uint32_t* at : {&first, &end}) {
        *at = std::min(edge.follow(bit, *at, csa.estimates()(*at)), csa.bits().size());
        prefetch(words + RankedBits::slotOf(*at));
      }
    }
  }
}

inline void follow(const Csa& csa, std::span<Follower> followers, uint32_t fewRows) {
#ifdef SMI_X86
  if (followers.size() >= kWalkLanes) followInLanes(csa, followers, fewRows);
#endif
  const uint64_t* words = csa.bits().words();
  const Edge* edges = csa.edges();

  struct Active {
    uint32_t first, end, firstSlot, endSlot, node;
    const uint32_t* position;
    Follower* follower;
  };
  std::array<Active, kFollowersInFlight> active;  // NOLINT(*-member-init): filled before use
  size_t activeCount = 0, started = 0;
  const auto start = [&](Active& into) {
    while (started < followers.size()) {
      Follower& follower = followers[started++];
      const auto [first, end] = follower.range;
      if (follower.position == follower.stop || end - first <= fewRows) continue;
      into = {first, end, RankedBits::slotOf(first), RankedBits::slotOf(end), kRoot, follower.position, &follower};
      prefetch(words + into.firstSlot);
      prefetch(words + into.endSlot);
      if (followers.size() <= kFewFollowers) prefetchPath(csa, follower, fewRows);
      return true;
    }
    return false;
  };
  while (activeCount < kFollowersInFlight && start(active[activeCount])) ++activeCount;

  while (activeCount > 0) {
    for (size_t i = 0; i < activeCount; ++i) {
      Active& cursor = active[i];
      const unsigned side = csa.sideOf(cursor.node, SymbolSet{cursor.position[-1]}.low()), bit = side / 2;
      const Edge edge = edges[2 * cursor.node + bit];
      const uint32_t first = edge.follow(bit, cursor.first, RankedBits::rankIn(words, cursor.firstSlot, cursor.first));
      const uint32_t end = edge.follow(bit, cursor.end, RankedBits::rankIn(words, cursor.endSlot, cursor.end));
      const uint32_t* position = cursor.position - edge.isLeaf;
      if (side == 0 || position == cursor.follower->stop || end - first <= (fewRows & (0U - edge.isLeaf)))
          [[unlikely]] {
        cursor.follower->range = {first, side == 0 ? first : end};
        cursor.follower->position = position;
        if (!start(cursor)) cursor = active[--activeCount];
        continue;
      }
      cursor = {first, end, RankedBits::slotOf(first), RankedBits::slotOf(end), edge.node, position, cursor.follower};
      prefetch(words + cursor.firstSlot);
      prefetch(words + cursor.endSlot);
    }
  }
}
