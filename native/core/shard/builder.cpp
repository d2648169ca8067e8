#include "shard/builder.hpp"

#include "csa/suffix_sort.hpp"
#include "kernels/kernels.hpp"

namespace smi {

void computeSymbols(std::span<const Key> keys, size_t from, uint32_t position, unsigned window, const Runs& breaks,
                    uint8_t* symbols) {
  kernels().orderSymbols(keys, from, window, symbols);
  breaks.forEachIn(position, position + static_cast<uint32_t>(keys.size() - from), [&](uint32_t first, uint32_t end) {
    std::fill(symbols + (first - position), symbols + (end - position), static_cast<uint8_t>(breakSymbol(window)));
  });
}

ShardBuilder::ShardBuilder(Staging staging, ShardParameters parameters) : staging_(std::move(staging)) {
  header_.length = static_cast<uint32_t>(staging_.values().size);
  header_.owned = parameters.owned;
  header_.window = parameters.window;
  header_.blockSize = parameters.blockSize;
  checkArgument(header_.owned >= 1 && header_.length - header_.owned <= kShardOverlap && header_.window >= kMinWindow &&
                    header_.window <= kMaxWindow && header_.blockSize >= kMinBlockSize &&
                    header_.blockSize <= kMaxBlockSize,
                "a shard's parameters are out of range");
}

void ShardBuilder::encode(const Workers& workers) {
  const ValueSpan values = staging_.values();
  checkArgument(values.size > 0, "a shard is encoded once");
  header_.special = staging_.removeSpecialValues();
  header_.seriesStarts = staging_.seriesStarts();
  header_.keyMap = KeyMap::fittedTo(values);
  const Runs breaks = header_.breaks();
  checkArgument(breaks.list().empty() || header_.window < kMaxWindow, "a break needs a window below 128");

  // Whole groups, about as many keys as the second-level cache holds.
  const uint32_t groupLength = kBlocksPerGroup * header_.blockSize, slice = 32768 / groupLength * groupLength;
  std::vector<EncodedGroups> parts(divideRoundingUp(header_.length, slice));
  std::vector<std::pair<Key, Key>> extremes(parts.size());
  symbols_ = Pages<uint8_t>(header_.length);
  workers.forEach(parts.size(), [&](size_t part) {
    const uint32_t from = static_cast<uint32_t>(part) * slice, to = std::min(header_.length, from + slice);
    const uint32_t before = std::min(from, header_.window - 1);
    std::vector<Key> keys(before + to - from);
    header_.keyMap.toKeys(values.slice(from - before, to), keys.data());
    computeSymbols(keys, before, from, header_.window, breaks, &symbols_[from]);
    parts[part] = encodeGroups(std::span(keys).subspan(before), &symbols_[from], header_.window, header_.blockSize);
    Key lowest = keys[0], highest = keys[0];
    for (const Key key : keys) {
      lowest = std::min(lowest, key);
      highest = std::max(highest, key);
    }
    extremes[part] = {lowest, highest};
  });

  std::tie(header_.lowestKey, header_.highestKey) = extremes[0];
  for (const auto& [lowest, highest] : extremes) {
    header_.lowestKey = std::min(header_.lowestKey, lowest);
    header_.highestKey = std::max(header_.highestKey, highest);
  }
  staging_ = {};
  deltas_ = DeltaBlocks::join(parts);
}

void ShardBuilder::sort(const Workers& workers) {
  checkArgument(symbols_.size() > 0, "a shard is encoded before it is sorted");
  suffixes_ = sortSuffixes(symbols_, workers);
}

std::shared_ptr<const Shard> ShardBuilder::assemble(const Workers& workers) {
  checkArgument(suffixes_.size() > 0, "a shard is sorted before it is assembled");
  const Bytes csa = Csa::assemble(std::move(symbols_), std::move(suffixes_), header_.blockSize, workers);
  const auto checksum = [](ByteSpan section) { return kernels().checksum(0, section); };
  const ShardChecksums checksums{checksum(header_.section()), checksum(csa),
                                 checksum({deltas_.data(), deltas_.size() - DeltaBlocks::kPadding})};
  return std::make_shared<const Shard>(std::move(header_), csa, std::move(deltas_), checksums, workers);
}

}  // namespace smi
