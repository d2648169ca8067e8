// One level of backward search among alternatives (Phase 2) for many ranges, with no branch that depends on the data.

inline std::pair<size_t, size_t> descend(const Csa& csa, unsigned window, std::span<const Cursor> cursors,
                                         Cursor* descending, Cursor* arrived) {
  const uint64_t* words = csa.bits().words();
  const Edge* edges = csa.edges();
  size_t descendingCount = 0, arrivedCount = 0;
  for (const Cursor& cursor : cursors) {
    const auto [first, end] = cursor.range;
    const uint32_t onesFirst = RankedBits::rankIn(words, RankedBits::slotOf(first), first);
    const uint32_t onesEnd = RankedBits::rankIn(words, RankedBits::slotOf(end), end);
    const SymbolSet allowed = cursor.allowed;
    const unsigned sides = csa.sideOf(cursor.node, allowed.low()) | csa.sideOf(cursor.node, allowed.high());

#pragma GCC unroll 2
    for (unsigned bit = 0; bit < 2; ++bit) {
      const Edge edge = edges[2 * cursor.node + bit];
      const RowRange next{edge.follow(bit, first, onesFirst), edge.follow(bit, end, onesEnd)};
      const unsigned outside = static_cast<unsigned>(edge.symbol >= allowed.outsideFrom()) &
                               static_cast<unsigned>(edge.symbol < breakSymbol(window));
      const unsigned taken = ((sides >> bit) | outside) & static_cast<unsigned>(next.first != next.end);
      prefetch(words + RankedBits::slotOf(next.first & (0 - taken)));
      prefetch(words + RankedBits::slotOf(next.end & (0 - taken)));
      Cursor moved = cursor;
      moved.range = next;
      moved.node = edge.node;
      descending[descendingCount] = moved;
      moved.allowed.word = edge.symbol;
      arrived[arrivedCount] = moved;
      descendingCount += taken & (edge.isLeaf ^ 1U);
      arrivedCount += taken & edge.isLeaf;
    }
  }
  return {descendingCount, arrivedCount};
}
