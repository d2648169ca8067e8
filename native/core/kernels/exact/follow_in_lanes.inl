// Phase 1 a vector of patterns at a time. Each lane carries the Huffman codes of its next symbols, end to end, and
// takes one bit of them a tree level.

class LaneFollow {
 public:
  // A lane's state: its node, the symbols it has passed, and its follower's number.
  static constexpr unsigned kStepsShift = 9, kIndexShift = 14;
  static constexpr size_t kMostFollowers = size_t{1} << (32 - kIndexShift);

  // NOLINTNEXTLINE(*-member-init): the lists are written before they count
  LaneFollow(const Csa& csa, std::span<Follower> followers, uint32_t fewRows)
      : csa_(csa), edges_(csa), words_(csa.bits().words()), followers_(followers), fewRows_(fewRows) {}

  // Leaves unfinished the followers whose next symbol has no code.
  void run() {
    size_t count = 0;
    for (uint32_t started = 0;;) {
      const size_t before = count;
      for (size_t i = 0; i < stopped_; ++i) count += resume(i, count);
      for (; count < kInFlight && started < followers_.size(); ++started) count += start(started, count);
      if (count == 0) return;
      // The lanes past the end must be harmless to follow.
      for (List* list : {&firsts_, &ends_, &states_, &paths_}) storeVector(&(*list)[count], Unsigneds{});
      for (size_t at = before - before % kWalkLanes; at < count; at += kWalkLanes)
        fetch(at, loadVector(&firsts_[at]), loadVector(&ends_[at]));
      count = descendAll(count);
    }
  }

 private:
  static constexpr size_t kInFlight = 128;
  static constexpr uint32_t kNodeMask = (1U << kStepsShift) - 1;
  using List = std::array<uint32_t, kInFlight + size_t{2} * kWalkLanes>;

  // Returns how many lanes it took: none or one.
  size_t start(uint32_t index, size_t at) {
    const Follower& follower = followers_[index];
    if (follower.range.size() <= fewRows_) return 0;
    uint32_t path = 0, length = 0;
    for (const uint32_t* position = follower.position; position > follower.stop; --position) {
      const Code code = csa_.codeOf(SymbolSet{position[-1]}.low());
      if (length + code.length > Code::kLongest) break;
      path |= code.bits << length;
      length += code.length;
    }
    firsts_[at] = follower.range.first;
    ends_[at] = follower.range.end;
    states_[at] = kRoot | (index << kIndexShift);
    // The highest one marks the end.
    paths_[at] = path | (1U << length);
    return length > 0 ? 1 : 0;
  }

  size_t resume(size_t stopped, size_t at) {
    const uint32_t state = stoppedStates_[stopped];
    Follower& follower = followers_[state >> kIndexShift];
    follower.range = {stoppedFirsts_[stopped], stoppedEnds_[stopped]};
    follower.position -= (state % (1U << kIndexShift)) >> kStepsShift;
    return start(state >> kIndexShift, at);
  }

  [[gnu::always_inline]] void fetch(size_t at, Unsigneds first, Unsigneds end) {
    storeVector(&firstSlots_[at], slotsOf(first));
    storeVector(&endSlots_[at], slotsOf(end));
    prefetchSlots(words_, &firstSlots_[at]);
    prefetchSlots(words_, &endSlots_[at]);
  }

  // Takes every lane down one level. Returns how many go on; the others are listed as stopped.
  size_t descendAll(size_t count) {
    size_t kept = 0;
    stopped_ = 0;
    for (size_t at = 0; at < count; at += kWalkLanes) {
      const Unsigneds first = loadVector(&firsts_[at]), end = loadVector(&ends_[at]);
      const Unsigneds state = loadVector(&states_[at]), path = loadVector(&paths_[at]);
      const Unsigneds edge = 2 * (state & kNodeMask) + (path & 1), target = edges_.targets(edge), isLeaf = target >> 24;
      const Unsigneds movedFirst = edges_.follow(edge, first, ranksIn(words_, &firstSlots_[at], first).ones);
      const Unsigneds movedEnd = edges_.follow(edge, end, ranksIn(words_, &endSlots_[at], end).ones);
      const Unsigneds movedState = ((state & ~kNodeMask) | (target & kNodeMask)) + (isLeaf << kStepsShift);
      const Unsigneds left = movedEnd - movedFirst > (fewRows_ & (0 - isLeaf)) ? path >> 2 : Unsigneds{};
      const uint32_t used = (1U << std::min<size_t>(kWalkLanes, count - at)) - 1;
      const uint32_t stopping = used & lanesWhereZero(left), going = used & ~stopping;

      storeVector(&stoppedFirsts_[stopped_], compress(stopping, movedFirst));
      storeVector(&stoppedEnds_[stopped_], compress(stopping, movedEnd));
      storeVector(&stoppedStates_[stopped_], compress(stopping, movedState));
      stopped_ += static_cast<size_t>(__builtin_popcount(stopping));
      const Unsigneds keptFirst = compress(going, movedFirst), keptEnd = compress(going, movedEnd);
      storeVector(&firsts_[kept], keptFirst);
      storeVector(&ends_[kept], keptEnd);
      storeVector(&states_[kept], compress(going, movedState));
      storeVector(&paths_[kept], compress(going, path >> 1));
      fetch(kept, keptFirst, keptEnd);
      kept += static_cast<size_t>(__builtin_popcount(going));
    }
    return kept;
  }

  const Csa& csa_;
  const LaneEdges edges_;
  const uint64_t* const words_;
  std::span<Follower> followers_;
  const uint32_t fewRows_;
  size_t stopped_ = 0;
  List firsts_, ends_, states_, paths_, firstSlots_, endSlots_, stoppedFirsts_, stoppedEnds_, stoppedStates_;
};

inline void followInLanes(const Csa& csa, std::span<Follower> followers, uint32_t fewRows) {
  constexpr size_t kMost = LaneFollow::kMostFollowers;
  for (size_t first = 0; first < followers.size(); first += kMost)
    LaneFollow(csa, followers.subspan(first, std::min(kMost, followers.size() - first)), fewRows).run();
}
