// The vector twin of DeltaBlocks::decode. Every lane starts at a block's start, so all are at the same place in theirs.

// A code must fit the 25 bits that an unaligned 32-bit read is sure to give, and its bound must be exact as a float.
constexpr uint32_t kLargestBound = (1U << 24) - 1;

// Keys stay this near their lane's origin, so that no sum or difference of two overflows.
constexpr uint32_t kFarthestKey = 1U << 29;

inline Unsigneds asUnsigneds(Ints vector) { return reinterpret_cast<Unsigneds>(vector); }
inline Ints asInts(Unsigneds vector) { return reinterpret_cast<Ints>(vector); }

struct LaneBlocks {
  Unsigneds byteAt, bitAt, first;
  std::array<Unsigneds, kBoundClasses> bounds;
  // A key fits if it plus `below` is at most `span`.
  Unsigneds below, span;
};

// Reads the header of each lane's block at `start`. Returns the lanes that it shows to be too wide.
inline uint32_t openBlocks(const DeltaBlocks& deltas, const LaneWork& work, uint32_t start, Key* origins,
                           LaneBlocks& blocks) {
  std::array<std::array<uint32_t, kLanes<uint32_t>>, 5 + kBoundClasses> fields{};
  const uint32_t blocksOn = start / deltas.blockSize();
  uint32_t wide = 0;
  for (unsigned lane = 0; lane < work.used; ++lane) {
    if (start >= work.count[lane]) continue;
    const BlockHeader header = deltas.header(work.block[lane] + blocksOn);
    if (start == 0) origins[lane] = header.first;
    const Key first = header.first - origins[lane];
    // The least and the greatest key are neighbours modulo 2^64, but not in their order.
    const Key below = std::min<Key>(kFarthestKey, origins[lane]);
    const Key span = below + std::min<Key>(kFarthestKey - 1, ~origins[lane]);
    fields[3 + kBoundClasses][lane] = static_cast<uint32_t>(below);
    fields[4 + kBoundClasses][lane] = static_cast<uint32_t>(span);
    const bool fits =
        first + below <= span && (header.bounds[0] | header.bounds[1] | header.bounds[2]) <= kLargestBound;
    wide |= (fits ? 0U : 1U) << lane;
    fields[0][lane] = static_cast<uint32_t>(header.codesAt / 8);
    fields[1][lane] = static_cast<uint32_t>(header.codesAt % 8);
    fields[2][lane] = static_cast<uint32_t>(first);
    for (unsigned kind = 0; kind < kBoundClasses; ++kind)
      fields[3 + kind][lane] = static_cast<uint32_t>(header.bounds[kind]);
  }
  __builtin_memcpy(&blocks, &fields, sizeof blocks);
  return wide;
}

inline Unsigneds readSkewedLanes(const uint8_t* bytes, LaneBlocks& blocks, Unsigneds last) {
  const Ints exponent = reinterpret_cast<Ints>(__builtin_convertvector(asInts(last), Vector<float>)) >> 23;
  const Unsigneds width = asUnsigneds(exponent > 126 ? exponent - 126 : Ints{});
  const Unsigneds full = ((Unsigneds{} + 1) << width) - 1, shortCodes = full - last;
  const Unsigneds code = (gather(bytes, blocks.byteAt + (blocks.bitAt >> 3)) >> (blocks.bitAt & 7)) & full;
  const Unsigneds low = code & (full >> 1);
  const Unsigneds longValue = code == low ? low : code - shortCodes;
  blocks.bitAt += asInts(low) < asInts(shortCodes) ? width - 1 : width;
  return asInts(low) < asInts(shortCodes) ? low : longValue;
}

// Decodes the key after the `reach` in `before`, and adds to `misfit` any sign that it needed more than 32 bits.
inline Unsigneds decodeStep(const uint8_t* bytes, LaneBlocks& blocks, const int32_t* at, unsigned reach,
                            Unsigneds symbol, Unsigneds& misfit) {
  const Ints back = asInts(symbol >> 1), previous = loadVector(at - kLanes<int32_t>);
  Ints base = Ints{} + INT32_MIN, above = Ints{} + INT32_MAX;
  for (int k = static_cast<int>(reach); k >= 1; --k)
    base = back == k ? loadVector(at - ptrdiff_t{k} * kLanes<int32_t>) : base;
  for (int k = static_cast<int>(reach); k >= 1; --k) {
    const Ints key = loadVector(at - ptrdiff_t{k} * kLanes<int32_t>);
    const Ints candidate = key > base ? key : Ints{} + INT32_MAX;
    above = candidate < above ? candidate : above;
  }

  // With no base, the symbol is the smallest or points outside.
  const Unsigneds odd = symbol & 1;
  const Unsigneds between = above == INT32_MAX ? blocks.bounds[kMaximal] : asUnsigneds(above) - asUnsigneds(base) - 2;
  const Unsigneds unbased = symbol == kSmallest ? blocks.bounds[kMinimal] : blocks.bounds[kOutside];
  const Unsigneds last = base == INT32_MIN ? unbased : between & (0 - odd);
  const Unsigneds residual = readSkewedLanes(bytes, blocks, last & kLargestBound);

  const Unsigneds outsideKey = asUnsigneds(previous) + ((residual >> 1) ^ (0 - (residual & 1)));
  const Unsigneds unbasedKey = symbol == kSmallest ? asUnsigneds(above) - 1 - residual : outsideKey;
  const Unsigneds key = base == INT32_MIN ? unbasedKey : asUnsigneds(base) + odd + residual;
  misfit = (last >> 24) | asUnsigneds(key + blocks.below > blocks.span);
  return key;
}

inline uint32_t decodeLanes(const DeltaBlocks& deltas, const LaneWork& work, const uint8_t* symbols, int32_t* out,
                            Key* origins) {
  const uint32_t longest = *std::max_element(work.count.begin(), work.count.begin() + work.used);
  const uint32_t blockSize = deltas.blockSize(), everyLane = (1U << work.used) - 1;
  const Unsigneds symbolsAt = loadVector(work.symbolsAt.data());
  const Ints counts = asInts(loadVector(work.count.data()));
  Unsigneds misfits{}, fourSymbols{};
  uint32_t wide = 0;
  for (uint32_t start = 0; start < longest; start += blockSize) {
    LaneBlocks blocks;  // NOLINT(*-member-init): the next line fills it
    wide |= openBlocks(deltas, work, start, origins, blocks);
    if (wide == everyLane) return wide;
    __builtin_memcpy(out + size_t{start} * kLanes<int32_t>, &blocks.first, sizeof blocks.first);
    for (uint32_t i = 1; i < std::min(blockSize, longest - start); ++i) {
      fourSymbols = i % 4 == 1 ? gather(symbols + start + i, symbolsAt) : fourSymbols >> 8;
      int32_t* at = out + size_t{start + i} * kLanes<int32_t>;
      Unsigneds misfit;
      const Unsigneds key =
          decodeStep(deltas.bytes(), blocks, at, std::min(i, deltas.window() - 1), fourSymbols & 0xFF, misfit);
      __builtin_memcpy(at, &key, sizeof key);
      // A lane that has finished goes on decoding nonsense, which must not count against it.
      misfits |= counts > static_cast<int32_t>(start + i) ? misfit : Unsigneds{};
    }
  }
  for (unsigned lane = 0; lane < work.used; ++lane) wide |= (misfits[lane] != 0 ? 1U : 0U) << lane;
  return wide;
}
