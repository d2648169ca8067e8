// Short LF walks, all a step at a time. Each pass asks for the lines that the next will read.

inline void walkToSamples(const Csa& csa, const RankedBits& markBits, uint32_t rate, std::span<uint32_t> rows,
                          uint8_t* steps) {
  constexpr size_t kChunk = 192;
  struct Walking {
    uint32_t position, slot;
    uint16_t node, index;
  };
  const uint64_t *words = csa.bits().words(), *marks = markBits.words();
  const Edge* edges = csa.edges();
  std::array<Walking, kChunk + 1> atRoot, descending;  // NOLINT(*-member-init): filled before use

  for (size_t first = 0; first < rows.size(); first += kChunk) {
    size_t count = std::min(kChunk, rows.size() - first);
    for (size_t i = 0; i < count; ++i) {
      const uint32_t row = rows[first + i], slot = RankedBits::slotOf(row);
      atRoot[i] = {row, slot, kRoot, static_cast<uint16_t>(i)};
      prefetch(marks + slot);
      prefetch(words + slot);
    }
    for (uint32_t step = 0; count > 0; ++step) {
      checkFile(step < rate, "a position has no suffix array sample");
      size_t unmarked = 0;
      for (size_t i = 0; i < count; ++i) {
        const Walking walker = atRoot[i];
        rows[first + walker.index] = RankedBits::rankIn(marks, walker.slot, walker.position);
        steps[first + walker.index] = static_cast<uint8_t>(step);
        descending[unmarked] = walker;
        unmarked += (~marks[walker.slot] >> (walker.position % 64)) & 1;
      }
      for (count = 0; unmarked > 0;) {
        const size_t size = std::exchange(unmarked, 0), arrivedBefore = count;
        for (size_t i = 0; i < size; ++i) {
          const auto [position, slot, node, index] = descending[i];
          const auto bit = static_cast<uint32_t>(words[slot] >> (position % 64)) & 1;
          const Edge edge = edges[2 * node + bit];
          const uint32_t moved = edge.follow(bit, position, RankedBits::rankIn(words, slot, position));
          atRoot[count] = descending[unmarked] = {moved, RankedBits::slotOf(moved), edge.node, index};
          count += edge.isLeaf;
          unmarked += edge.isLeaf ^ 1U;
        }
        for (size_t i = 0; i < unmarked; ++i) prefetch(words + descending[i].slot);
        for (size_t i = arrivedBefore; i < count; ++i) {
          prefetch(marks + atRoot[i].slot);
          if (step + 2 < rate) prefetch(words + atRoot[i].slot);
        }
      }
    }
  }
}
