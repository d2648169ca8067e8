// LF walks in lockstep: each round takes every walker down one tree level and fetches the line of its next.

// Enough misses under way to hide their latency, and few enough lines to stay in the first-level cache.
constexpr size_t kWalkersInFlight = 128;

// A prefetch that misses the TLB holds up the instructions behind it, so many are issued back to back.
constexpr size_t kBurst = 32;

// With this few, memory is mostly idle, and guessing ahead pays.
constexpr size_t kFewWalkers = 3;

// Fetches the line that a walk from `row` would need in each of the nodes near the root.
inline void prefetchEveryWay(const Csa& csa, uint32_t row) {
  constexpr unsigned kNodes = 8;
  std::array<uint32_t, 2 * kNodes + 1> guesses{row};
  for (unsigned node = 0; node < std::min(kNodes, csa.nodeCount()); ++node) {
    const uint32_t position = guesses[node], ones = csa.estimates()(position);
    for (unsigned bit = 0; bit < 2; ++bit) {
      const Edge edge = csa.edges()[2 * node + bit];
      if (edge.isLeaf != 0) continue;
      guesses[edge.node] = std::min(edge.follow(bit, position, ones), csa.bits().size());
      prefetch(csa.bits().words() + RankedBits::slotOf(guesses[edge.node]));
    }
  }
}

template <bool toMarks, bool noteSymbols, bool noteRows>
inline void walk(const Csa& csa, const WalkRules& rules, std::span<Walker> walkers) {
#ifdef SMI_X86
  if (walkers.size() > kFewWalkers) return walkInLanes<toMarks, noteSymbols, noteRows>(csa, rules, walkers);
#endif
  const uint64_t *words = csa.bits().words(), *marks = rules.marks;
  uint8_t* symbols = rules.symbols;
  const Edge* edges = csa.edges();

  struct Active {
    uint32_t position, slot, next, stop, node, index;
  };
  std::array<Active, kWalkersInFlight> active;  // NOLINT(*-member-init): filled before use
  size_t activeCount = 0, started = 0;
  const auto start = [&](Active& into) {
    const Walker& walker = walkers[started];
    into = {walker.position, RankedBits::slotOf(walker.position), walker.next, walker.stop,
            rules.firstNode, static_cast<uint32_t>(started++)};
    prefetch(words + into.slot);
    if constexpr (toMarks && !noteSymbols) prefetch(marks + into.slot);
  };
  while (activeCount < std::min(kWalkersInFlight, walkers.size())) start(active[activeCount++]);

  for (size_t first = 0; activeCount > 0; first += kBurst) {
    if (activeCount <= kFewWalkers) {
      for (size_t i = 0; i < activeCount; ++i)
        if (active[i].node == kRoot || active[i].node == csa.entryNode()) prefetchEveryWay(csa, active[i].position);
    }
    if (first >= activeCount) first = 0;
    const size_t end = first + kBurst;
    for (size_t i = first; i < std::min(end, activeCount); ++i) {
      Active& walker = active[i];
      const uint32_t position = walker.position, slot = walker.slot, node = walker.node, next = walker.next;

      // The marks are laid out as the root's bits are, so one slot serves both. Other nodes read slot 0 and ignore it.
      const uint32_t atRoot = node == kRoot ? 1 : 0;
      const bool marked = toMarks && ((marks[slot & (0 - atRoot)] >> (position % 64)) & atRoot) != 0;
      if (marked || next == walker.stop) [[unlikely]] {
        if constexpr (toMarks) {
          checkFile(marked, "a block has no suffix array sample");
          Walker& done = walkers[walker.index];
          done.position = RankedBits::rankIn(marks, slot, position);
          done.next = next;
        }
        if (started < walkers.size()) {
          start(walker);
        } else {
          walker = active[--activeCount];
        }
        continue;
      }

      const uint32_t ones = RankedBits::rankIn(words, slot, position);
      const auto bit = static_cast<uint32_t>(words[slot] >> (position % 64)) & 1;
      const Edge& edge = edges[2 * node + bit];
      const uint32_t isLeaf = edge.isLeaf;
      const uint32_t moved = edge.follow(bit, position, ones), movedSlot = RankedBits::slotOf(moved);
      if constexpr (noteRows) rules.rows[next] = moved;
      walker.position = moved;
      walker.slot = movedSlot;
      walker.node = edge.node;
      walker.next = next - isLeaf;
      if constexpr (noteSymbols) symbols[next] = edge.symbol;
    }
    for (size_t i = first; i < std::min(end, activeCount); ++i) {
      prefetch(words + active[i].slot);
      if constexpr (toMarks) prefetch(marks + (active[i].slot & (0U - (active[i].node == kRoot ? 1U : 0U))));
    }
  }
}

inline void walkToMarks(const Csa& csa, std::span<Walker> walkers, uint8_t* symbols) {
  walk<true, true, false>(csa, {csa.samples().marks().words(), csa.entryNode(), symbols, nullptr}, walkers);
}

inline void walkToStops(const Csa& csa, std::span<Walker> walkers, uint8_t* symbols, uint32_t* rows) {
  const WalkRules rules{nullptr, kRoot, symbols, rows};
  if (rows == nullptr) return walk<false, true, false>(csa, rules, walkers);
  walk<false, true, true>(csa, rules, walkers);
}

inline void walkToSamples(const Csa& csa, const RankedBits& marks, std::span<Walker> walkers) {
  walk<true, false, false>(csa, {marks.words(), kRoot, nullptr, nullptr}, walkers);
}
