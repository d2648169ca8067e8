#include "search/skip_table.hpp"

namespace smi {

SkipTable::SkipTable(const Csa& csa, unsigned window, size_t mostEntries) : radix_(2 * window - 1) {
  size_t parents = 0;
  for (; (parents * radix_ + 1) * radix_ + 1 <= mostEntries; ++depth_) parents = parents * radix_ + 1;
  ranges_ = Pages<RowRange>(parents * radix_ + 1);
  ranges_[0] = {0, csa.rows()};
  for (size_t entry = 0; entry < parents; ++entry) fill(csa, entry, kRoot, ranges_[entry]);
}

void SkipTable::fill(const Csa& csa, size_t entry, unsigned node, RowRange range) {
  if (range.size() == 0) return;
  const RowRange ones{csa.bits().rank(range.first), csa.bits().rank(range.end)};
  for (const unsigned bit : {0U, 1U}) {
    const Edge edge = csa.edges()[2 * node + bit];
    const RowRange next{edge.follow(bit, range.first, ones.first), edge.follow(bit, range.end, ones.end)};
    if (edge.isLeaf == 0) {
      fill(csa, entry, edge.node, next);
    } else if (edge.symbol != kSentinel && edge.symbol <= radix_) {
      ranges_[entry * radix_ + edge.symbol] = next;
    }
  }
}

}  // namespace smi
