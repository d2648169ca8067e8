// RankedBits' rank for a vector of positions. Scalar code spends 45 instructions on a tree level, and is bound by those
// rather than by memory.

constexpr unsigned kWalkLanes = kLanes<uint32_t>;

inline Unsigneds slotsOf(Unsigneds positions) {
  const Unsigneds word = positions >> 6;
  return word + word / RankedBits::kDataWords + 1;
}

// For slots that have just been stored.
[[gnu::always_inline]] inline void prefetchSlots(const uint64_t* words, const uint32_t* slots) {
  // Reading the slots back takes fewer instructions than taking them out of the vector, which the compiler would do.
  asm volatile("" ::: "memory");
#pragma GCC unroll 16
  for (size_t lane = 0; lane < kWalkLanes; ++lane) prefetch(words + slots[lane]);
}

// Two words for each lane, as their 32-bit halves.
struct WordPairs {
  Unsigneds firstLow, firstHigh, secondLow, secondHigh;
};

// Reads words[slot & mask] and the next, for each lane's slot. Plain loads are faster than a gather on AMD's cores.
[[gnu::always_inline]] inline WordPairs loadWordPairs(const uint64_t* words, const uint32_t* slots, uint32_t mask) {
  const Register a = loadEveryFourth(words, slots, mask), b = loadEveryFourth(words, slots + 1, mask);
  const Register c = loadEveryFourth(words, slots + 2, mask), d = loadEveryFourth(words, slots + 3, mask);
  const Register ab = SMI_X86(unpacklo_epi32)(a, b), cd = SMI_X86(unpacklo_epi32)(c, d);
  const Register abNext = SMI_X86(unpackhi_epi32)(a, b), cdNext = SMI_X86(unpackhi_epi32)(c, d);
  return {reinterpret_cast<Unsigneds>(SMI_X86(unpacklo_epi64)(ab, cd)),
          reinterpret_cast<Unsigneds>(SMI_X86(unpackhi_epi64)(ab, cd)),
          reinterpret_cast<Unsigneds>(SMI_X86(unpacklo_epi64)(abNext, cdNext)),
          reinterpret_cast<Unsigneds>(SMI_X86(unpackhi_epi64)(abNext, cdNext))};
}

[[gnu::always_inline]] inline Chars onesInBytes(Unsigneds bits) {
  constexpr uint64_t kFirst = 0x0302020102010100, kSecond = 0x0403030203020201;
  const auto table = raw(kLaneNumbers<uint64_t> % 2 == 0 ? Vector<uint64_t>{} + kFirst : Vector<uint64_t>{} + kSecond);
  return reinterpret_cast<Chars>(SMI_X86(shuffle_epi8)(table, raw(bits & 0x0F0F0F0F))) +
         reinterpret_cast<Chars>(SMI_X86(shuffle_epi8)(table, raw((bits >> 4) & 0x0F0F0F0F)));
}

// Each position's bit, given the word before its slot and its own.
[[gnu::always_inline]] inline Unsigneds bitsAt(const WordPairs& near, Unsigneds positions) {
  return (((positions & 32) != 0 ? near.secondHigh : near.secondLow) >> (positions & 31)) & 1;
}

struct LaneRanks {
  Unsigneds ones, bits;
};

[[gnu::always_inline]] inline LaneRanks ranksIn(const uint64_t* words, const uint32_t* slots, Unsigneds positions) {
  const WordPairs header = loadWordPairs(words, slots, ~7U), near = loadWordPairs(words - 1, slots, ~0U);
  const Unsigneds word = (loadVector(slots) - 1) & 7, pair = word >> 1;
  const Unsigneds inPairs = pair == 0 ? Unsigneds{} : (header.firstHigh >> ((8 * pair + pair - 9) & 31)) & 511;
  const Unsigneds odd = 0 - (word & 1), inHigh = (positions & 32) != 0 ? ~Unsigneds{} : Unsigneds{};
  const Unsigneds half = (near.secondHigh & inHigh) | (near.secondLow & ~inHigh);
  // Three halves add up bit by bit to two, which saves counting one.
  const Unsigneds a = near.firstLow & odd, b = near.firstHigh & odd, c = near.secondLow & inHigh;
  const Chars twos = onesInBytes((a & b) | (c & (a ^ b)));
  const Chars counts = twos + twos + onesInBytes(a ^ b ^ c) + onesInBytes(half & ~(~Unsigneds{} << (positions & 31)));
  const auto inLine = reinterpret_cast<Unsigneds>(pairProducts(pairProducts(Chars{} + 1, counts), Shorts{} + 1));
  return {header.firstLow + inPairs + inLine, (half >> (positions & 31)) & 1};
}

// The tree's edges, looked up for a vector of nodes.
class LaneEdges {
 public:
  explicit LaneEdges(const Csa& csa) : edges_(csa.edges()), count_(2 * csa.entryNode() + 2) {
    for (unsigned i = 0; i < std::min(count_, kFewEdges); ++i) {
      shifts_[i] = edges_[i].shift;
      targets_[i] = loadUnaligned<uint32_t>(reinterpret_cast<const uint8_t*>(&edges_[i].node));
    }
  }

  // As Edge::follow.
  [[gnu::always_inline]] Unsigneds follow(Unsigneds edges, Unsigneds positions, Unsigneds ones) const {
    return ((edges & 1) != 0 ? ones : positions - ones) + field(shifts_, offsetof(Edge, shift), edges);
  }

  // The node in the low 16 bits, then the symbol, then isLeaf.
  [[gnu::always_inline]] Unsigneds targets(Unsigneds edges) const {
    return field(targets_, offsetof(Edge, node), edges);
  }

 private:
  static constexpr unsigned kFewEdges = 32;
  using Table = std::array<uint32_t, kFewEdges>;

  [[gnu::always_inline]] Unsigneds field(const Table& table, size_t offset, Unsigneds edges) const {
    if (count_ <= kFewEdges) [[likely]]
      return lookUp(table.data(), edges);
    return gather(reinterpret_cast<const uint8_t*>(edges_) + offset, edges * uint32_t{sizeof(Edge)});
  }

  alignas(kVectorBytes) Table shifts_{}, targets_{};
  const Edge* edges_;
  unsigned count_;
};
