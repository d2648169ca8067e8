// LF walks a vector at a time, with no branch that depends on the data. Walkers wait in a queue while their lines
// arrive; each round takes those at its front down one tree level, and puts back those that have not finished.

template <bool toMarks, bool noteSymbols, bool noteRows>
class LaneWalk {
 public:
  // A walker's state: its node, its number in the call, and how many more steps it may take.
  static constexpr unsigned kIndexShift = 9, kLeftShift = 21;
  static constexpr size_t kMostWalkers = size_t{1} << (kLeftShift - kIndexShift);
  static_assert(kMaxBlockSize < 1U << (32 - kLeftShift) && kSymbolCount < 1U << kIndexShift);

  // NOLINTNEXTLINE(*-member-init): the lists are written before they count
  LaneWalk(const Csa& csa, const WalkRules& rules, std::span<Walker> walkers)
      : edges_(csa), words_(csa.bits().words()), rules_(rules), walkers_(walkers) {}

  void run() {
    size_t front = 0, back = 0, logged = 0, marked = 0;
    while (true) {
      if (back - front < kInFlight && started_ < walkers_.size()) back = start(back);
      if (front == back) break;
      const size_t count = std::min<size_t>(kWalkLanes, back - front);
      if (count < kWalkLanes) clear(back);
      const Unsigneds position = loadVector(&positions_[front]), state = loadVector(&states_[front]),
                      next = loadVector(&nexts_[front]);
      uint32_t going = (1U << count) - 1;
      if constexpr (toMarks) {
        const Unsigneds bit = bitsAt(loadWordPairs(rules_.marks - 1, &markSlots_[front], ~0U), position);
        const uint32_t arrived = going & lanesWhereZero((state & kNodeMask) | (bit ^ 1));
        going &= ~arrived;
        checkFile((going & lanesWhereZero(state >> kLeftShift)) == 0, "a block has no suffix array sample");
        storeVector(&markedRows_[marked], compress(arrived, position));
        storeVector(&markedStates_[marked], compress(arrived, state));
        marked += static_cast<size_t>(__builtin_popcount(arrived));
      }
      const LaneRanks ranks = ranksIn(words_, &slots_[front], position);
      const Unsigneds edge = 2 * (state & kNodeMask) + ranks.bits, target = edges_.targets(edge), isLeaf = target >> 24;
      const Unsigneds moved = edges_.follow(edge, position, ranks.ones);
      const Unsigneds movedState = ((state & ~kNodeMask) | (target & kNodeMask)) - (isLeaf << kLeftShift);
      if constexpr (noteSymbols) {
        const uint32_t stepped = going & ~lanesWhereZero(isLeaf);
        storeVector(&log_[logged], compress(stepped, (next << 8) | ((target >> 16) & 0xFF)));
        if constexpr (noteRows) storeVector(&loggedRows_[logged], compress(stepped, moved));
        logged += static_cast<size_t>(__builtin_popcount(stepped));
      }
      if constexpr (!toMarks) going &= ~lanesWhereZero(movedState >> kLeftShift);

      front += count;
      enqueue(back, compress(going, moved), compress(going, movedState), compress(going, next - isLeaf));
      back += static_cast<size_t>(__builtin_popcount(going));
      if (back < kQueueSize) [[likely]]
        continue;
      // Each walker taken from the queue adds one entry to a list at most, so neither has outgrown it.
      writeSymbols(std::exchange(logged, 0));
      writeMarks(std::exchange(marked, 0));
      back = rewind(std::exchange(front, 0), back);
    }
    writeSymbols(logged);
    writeMarks(marked);
  }

 private:
  // Enough misses under way to hide their latency, and few enough lines to stay in the first-level cache.
  static constexpr size_t kInFlight = toMarks ? 128 : 160;
  static constexpr size_t kQueueSize = 1024, kRoom = kQueueSize + size_t{4} * kWalkLanes;
  static constexpr uint32_t kNodeMask = (1U << kIndexShift) - 1;
  using List = std::array<uint32_t, kRoom>;

  // Makes the lanes past the queue's end harmless to follow.
  void clear(size_t at) {
    storeVector(&positions_[at], Unsigneds{});
    storeVector(&states_[at], Unsigneds{});
    storeVector(&slots_[at], Unsigneds{} + 1);
    storeVector(&markSlots_[at], Unsigneds{} + 1);
  }

  [[gnu::always_inline]] void enqueue(size_t at, Unsigneds position, Unsigneds state, Unsigneds next) {
    const Unsigneds slot = slotsOf(position);
    storeVector(&positions_[at], position);
    storeVector(&states_[at], state);
    if constexpr (noteSymbols) storeVector(&nexts_[at], next);
    storeVector(&slots_[at], slot);
    // The marks are laid out as the root's bits are, so one slot serves both. Other nodes read the first and ignore it.
    if constexpr (toMarks) storeVector(&markSlots_[at], (state & kNodeMask) == kRoot ? slot : Unsigneds{} + 1);
    prefetchSlots(words_, &slots_[at]);
    if constexpr (toMarks) prefetchSlots(rules_.marks, &markSlots_[at]);
  }

  size_t start(size_t at) {
    const size_t count = std::min<size_t>(kWalkLanes, walkers_.size() - started_);
    std::array<std::array<uint32_t, kWalkLanes>, 3> fields{};
    for (size_t lane = 0; lane < count; ++lane, ++started_) {
      const Walker& walker = walkers_[started_];
      fields[0][lane] = walker.position;
      fields[1][lane] = rules_.firstNode | static_cast<uint32_t>(started_ << kIndexShift) |
                        ((walker.next - walker.stop) << kLeftShift);
      fields[2][lane] = walker.next;
    }
    enqueue(at, loadVector(fields[0].data()), loadVector(fields[1].data()), loadVector(fields[2].data()));
    return at + count;
  }

  size_t rewind(size_t front, size_t back) {
    for (List* list : {&positions_, &states_, &nexts_, &slots_, &markSlots_})
      std::memmove(list->data(), &(*list)[front], (back - front) * sizeof(uint32_t));
    return back - front;
  }

  void writeSymbols(size_t count) {
    uint8_t* symbols = rules_.symbols;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) {
      const uint32_t entry = log_[i];
      symbols[entry >> 8] = static_cast<uint8_t>(entry);
      if constexpr (noteRows) rules_.rows[entry >> 8] = loggedRows_[i];
    }
  }

  void writeMarks(size_t count) {
    for (size_t i = 0; i < count; ++i) {
      Walker& done = walkers_[(markedStates_[i] >> kIndexShift) % kMostWalkers];
      done.position = RankedBits::rankIn(rules_.marks, RankedBits::slotOf(markedRows_[i]), markedRows_[i]);
      done.next = done.stop + (markedStates_[i] >> kLeftShift);
    }
  }

  const LaneEdges edges_;
  const uint64_t* const words_;
  const WalkRules rules_;
  std::span<Walker> walkers_;
  size_t started_ = 0;
  List positions_, states_, nexts_, slots_, markSlots_, log_, loggedRows_, markedRows_, markedStates_;
};

template <bool toMarks, bool noteSymbols, bool noteRows>
inline void walkInLanes(const Csa& csa, const WalkRules& rules, std::span<Walker> walkers) {
  using Walk = LaneWalk<toMarks, noteSymbols, noteRows>;
  for (size_t first = 0; first < walkers.size(); first += Walk::kMostWalkers)
    Walk(csa, rules, walkers.subspan(first, std::min(Walk::kMostWalkers, walkers.size() - first))).run();
}
