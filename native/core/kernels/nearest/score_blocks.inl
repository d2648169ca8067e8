// Scores a vector of windows against many patterns. That is a matrix product, taken a block of patterns at a time so
// that the block's sums stay in registers. It only says which patterns to look at: the exact sums are made elsewhere.

// With fewer patterns, finding every window's norm costs more than it saves.
constexpr size_t kFewestForBlocks = 4;

template <class Rank, bool withVnni>
class BlockScorer {
  using Ranks = Vector<Rank>;
  static constexpr unsigned kSlots = RowShape<Rank>::kSlots, kBlock = withVnni ? 16 : 8;
  static constexpr bool kSumsInShorts = sizeof(Rank) == 1 && !withVnni;

  // Longer windows have their ranks halved, so that several rows can be summed in 16 bits. Only ties make a rank odd.
  static constexpr uint32_t kLongestUnhalved = 48;

 public:
  BlockScorer(uint32_t length, std::span<const RankTarget> targets)
      : targets_(targets),
        length_(length),
        rowCount_(divideRoundingUp(length, kSlots)),
        halving_(kSumsInShorts && length > kLongestUnhalved ? 1 : 0),
        rowsInShorts_(std::max(1U, INT16_MAX / ((4 * (length - 1) * (length - 1)) >> halving_))),
        rows_(size_t{rowCount_} * kLanes<Rank>),
        offsets_(rowCount_),
        // The patterns that fill up the last block can never be reached.
        least_(divideRoundingUp<size_t>(targets.size(), kBlock) * kBlock, 1e30F),
        weights_((least_.size() + kBlock) * length) {
    for (size_t i = 0; i < targets.size(); ++i) {
      least_[i] = targets[i].leastDotByRoot;
      const auto* ranks = sizeof(Rank) == 1 ? reinterpret_cast<const uint8_t*>(targets[i].byteRanks)
                                            : reinterpret_cast<const uint8_t*>(targets[i].ranks);
      int32_t* column = weights_.data() + i / kBlock * kBlock * length + i % kBlock;
      for (size_t turn = 0; turn < length; ++turn)
        column[turn * kBlock] = loadUnaligned<int32_t>(ranks + turn * sizeof(Rank));
    }
  }

  // Calls look(target) for each target whose floor a window may reach. That may raise the floor.
  template <unsigned limbs, class Look>
  [[gnu::always_inline]] void score(const RankLanes<Rank, limbs>& lanes, uint32_t turn, const LaneSums& norms,
                                    const Look& look) {
    takeRows(lanes, turn);
    // Halving takes at most the pattern's positive ranks off a dot. A flat window reaches no floor.
    const auto slack = static_cast<int32_t>(halving_ * length_ * length_ / 4);
    const Ints start = norms.low == 0 ? Ints{} - (1 << 30) : Ints{} + slack;
    const Floats roots = squareRoots(norms.rough);
    for (size_t first = 0; first < targets_.size(); first += kBlock) {
      const size_t left = targets_.size() - first;
      uint32_t reached = left > kBlock / 2   ? reaching<kBlock>(first, start, roots)
                         : left > kBlock / 4 ? reaching<kBlock / 2>(first, start, roots)
                                             : reaching<kBlock / 4>(first, start, roots);
      for (; reached != 0; reached &= reached - 1) {
        const size_t target = first + static_cast<size_t>(std::countr_zero(reached));
        look(targets_[target]);
        least_[target] = targets_[target].leastDotByRoot;
      }
    }
  }

 private:
  // Byte ranks are made unsigned, as the instructions want. That changes no dot, since a pattern's ranks add up to 0.
  template <unsigned limbs>
  [[gnu::always_inline]] void takeRows(const RankLanes<Rank, limbs>& lanes, uint32_t turn) {
    for (uint32_t row = 0; row < rowCount_; ++row, turn += kSlots) {
      turn -= turn >= length_ ? length_ : 0;
      offsets_[row] = turn * kBlock;
      Ranks ranks = lanes.row(row);
      if constexpr (sizeof(Rank) == 1) {
        const auto raised = reinterpret_cast<Vector<uint8_t>>(ranks) + static_cast<uint8_t>(length_ - 1);
        ranks = reinterpret_cast<Ranks>(kSumsInShorts && halving_ != 0 ? raised >> 1 : raised);
        if (row + 1 == rowCount_) ranks &= lanes.inUse();
      }
      storeVector(rows_.data() + size_t{row} * kLanes<Rank>, ranks);
    }
  }

  static bool anyNotNegative(Ints signs) {
    return lanesAtLeast(reinterpret_cast<Floats>((signs & INT32_MIN) | reinterpret_cast<Ints>(Floats{} + 1)),
                        Floats{}) != 0;
  }

  // NOLINTBEGIN(*-avoid-c-arrays): std::array would drop the vector attribute
  template <unsigned count>
  [[gnu::always_inline]] void addDots(const int32_t* weights, Ints (&sums)[count]) const {
    const uint32_t rowsAtOnce = kSumsInShorts ? rowsInShorts_ : rowCount_;
    const Rank* rows = rows_.data();
    const uint32_t* offsets = offsets_.data();
    const size_t blockSize = size_t{length_} * kBlock;
    uint32_t row = 0;
    do {
      Shorts parts[count] = {};
      const uint32_t end = std::min(rowCount_, row + rowsAtOnce);
      do {
        const Ranks ranks = loadVector(rows + size_t{row} * kLanes<Rank>);
        const int32_t* turned = weights + offsets[row];
        // Hides the sum, or GCC keeps an index for each pattern and spills them.
        asm("" : "+r"(turned));
        __builtin_prefetch(turned + blockSize);
#pragma GCC unroll 16
        for (unsigned i = 0; i < count; ++i) {
          if constexpr (withVnni) {
            addProducts(sums[i], ranks, turned[i]);
          } else if constexpr (kSumsInShorts) {
            parts[i] += pairProducts(ranks, reinterpret_cast<Ranks>(Ints{} + turned[i]));
          } else {
            sums[i] += pairProducts(ranks, reinterpret_cast<Ranks>(Ints{} + turned[i]));
          }
        }
      } while (++row < end);
      if constexpr (!kSumsInShorts) return;
#pragma GCC unroll 16
      for (unsigned i = 0; i < count; ++i)
        sums[i] += pairProducts(parts[i], Shorts{} + static_cast<int16_t>(1 + halving_));
    } while (row < rowCount_);
  }

  // As bits, those of `count` targets from `first` on whose floor some window reaches.
  template <unsigned count>
  [[gnu::always_inline]] uint32_t reaching(size_t first, Ints start, Floats roots) const {
    Ints sums[count];
#pragma GCC unroll 16
    for (unsigned i = 0; i < count; ++i) sums[i] = start;
    addDots(weights_.data() + first * length_, sums);
    Ints allBelow = Ints{} - 1;
#pragma GCC unroll 16
    for (unsigned i = 0; i < count; ++i)
      allBelow &= sums[i] =
          reinterpret_cast<Ints>(__builtin_convertvector(sums[i], Floats) - roots * least_[first + i]);
    if (!anyNotNegative(allBelow)) [[likely]]
      return 0;
    uint32_t reached = 0;
#pragma GCC unroll 16
    for (unsigned i = 0; i < count; ++i) reached |= static_cast<uint32_t>(anyNotNegative(sums[i])) << i;
    return reached;
  }
  // NOLINTEND(*-avoid-c-arrays)

  std::span<const RankTarget> targets_;
  uint32_t length_, rowCount_, halving_, rowsInShorts_;
  Pages<Rank> rows_;
  // For each row, where in a block's weights are those that go with it at this turn of the ring.
  std::vector<uint32_t> offsets_;
  std::vector<float> least_;
  // By block, then by turn, then by pattern: the 32 bits of its ranks from that turn on.
  Pages<int32_t> weights_;
};
