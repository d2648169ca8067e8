#include "plan/skip_table.hpp"

namespace smi {

SkipTable::SkipTable(const Csa& csa, unsigned window, size_t mostEntries) : radix_(2 * window - 1) {
  size_t parents = 0;
  for (; (parents * radix_ + 1) * radix_ + 1 <= mostEntries; ++depth_) parents = parents * radix_ + 1;
  ranges_ = Pages<RowRange>(parents * radix_ + 1);
  ranges_[0] = {0, csa.rows()};
  constexpr size_t kBatch = 256;
  std::vector<Pending> batch;
  for (size_t entry = 0; entry < parents; ++entry) {
    if (ranges_[entry].size() > 0) batch.push_back({entry, ranges_[entry]});
    // An entry's range is known only once its parent's batch has been filled in.
    const bool nextWaits = !batch.empty() && entry / radix_ >= batch.front().entry;
    if (batch.size() == kBatch || nextWaits || entry + 1 == parents) fill(csa, kRoot, std::exchange(batch, {}));
  }
}

// Takes the ranges down the tree together, so that their cache misses overlap.
void SkipTable::fill(const Csa& csa, unsigned node, const std::vector<Pending>& batch) {
  const RankedBits& bits = csa.bits();
  for (const Pending& pending : batch) {
    prefetch(bits.words() + RankedBits::slotOf(pending.range.first));
    prefetch(bits.words() + RankedBits::slotOf(pending.range.end));
  }
  std::array<std::vector<Pending>, 2> below;
  for (const auto& [entry, range] : batch) {
    const RowRange ones{bits.rank(range.first), bits.rank(range.end)};
    for (const unsigned bit : {0U, 1U}) {
      const Edge edge = csa.edges()[2 * node + bit];
      const RowRange next{edge.follow(bit, range.first, ones.first), edge.follow(bit, range.end, ones.end)};
      if (next.size() == 0) continue;
      if (edge.isLeaf == 0) {
        below[bit].push_back({entry, next});
      } else if (edge.symbol != kSentinel && edge.symbol <= radix_) {
        ranges_[entry * radix_ + edge.symbol] = next;
      }
    }
  }
  for (const unsigned bit : {0U, 1U})
    if (!below[bit].empty()) fill(csa, csa.edges()[2 * node + bit].node, below[bit]);
}

}  // namespace smi
