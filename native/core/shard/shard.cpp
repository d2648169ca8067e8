#include "shard/shard.hpp"

#include "shard/resident.hpp"

namespace smi {

Bytes ShardHeader::section() const {
  Bytes out;
  appendFixed(out, length);
  appendFixed(out, owned);
  appendFixed(out, static_cast<uint16_t>(window));
  appendFixed(out, static_cast<uint16_t>(blockSize));
  appendFixed(out, lowestKey);
  appendFixed(out, highestKey);
  keyMap.write(out);
  special.gaps.write(out);
  special.negativeZeros.write(out);
  seriesStarts.write(out);
  return out;
}

ShardHeader ShardHeader::read(ByteSpan section) {
  ByteReader in(section);
  ShardHeader header;
  header.length = in.fixed<uint32_t>();
  header.owned = in.fixed<uint32_t>();
  header.window = in.fixed<uint16_t>();
  header.blockSize = in.fixed<uint16_t>();
  header.lowestKey = in.fixed<Key>();
  header.highestKey = in.fixed<Key>();
  checkFile(header.owned >= 1 && header.owned <= kMaxShardSize && header.length - header.owned <= kShardOverlap,
            "a shard has an impossible length");
  checkFile(header.window >= kMinWindow && header.window <= kMaxWindow && header.blockSize >= kMinBlockSize &&
                header.blockSize <= kMaxBlockSize,
            "a shard has an impossible window or block size");
  header.keyMap = KeyMap::read(in);
  header.special.gaps = Runs::read(in, header.length);
  header.special.negativeZeros = Runs::read(in, header.length);
  header.seriesStarts = Runs::read(in, header.length);
  in.finish();
  checkFile(isFloat(header.keyMap.type()) ||
                (header.special.gaps.list().empty() && header.special.negativeZeros.list().empty()),
            "a shard of integers lists gaps");
  return header;
}

Runs ShardHeader::breaks() const {
  std::vector<Runs::Run> runs = seriesStarts.list();
  for (const Runs::Run gap : special.gaps.list()) runs.push_back({gap.from, std::min(gap.to + 1, length)});
  std::inplace_merge(runs.begin(), runs.end() - static_cast<ptrdiff_t>(special.gaps.list().size()), runs.end(),
                     [](Runs::Run a, Runs::Run b) { return a.from < b.from; });
  Runs merged;
  for (const Runs::Run run : runs) merged.add(run.from, run.to);
  return merged;
}

// The skip table takes at most a quarter of a bit a value.
Shard::Shard(ShardHeader shardHeader, ByteSpan csaSection, Pages<uint8_t> paddedDeltaSection,
             ShardChecksums sectionChecksums, const Workers& workers)
    : header(std::move(shardHeader)),
      breaks(header.breaks()),
      csa(csaSection, header.length, header.window, header.blockSize, workers),
      deltas(std::move(paddedDeltaSection), header.length, header.window, header.blockSize),
      skipTable(csa, header.window, header.length / 256),
      csaSectionBytes(csaSection.size()),
      checksums(sectionChecksums) {}

size_t Shard::memoryBytes() const {
  const Pages<uint32_t>* endRows = blockEndRows_.peek();
  return csa.memoryBytes() + deltas.section().size() + DeltaBlocks::kPadding + skipTable.memoryBytes() +
         header.keyMap.memoryBytes() + header.special.gaps.memoryBytes() + header.special.negativeZeros.memoryBytes() +
         header.seriesStarts.memoryBytes() + breaks.memoryBytes() + (endRows == nullptr ? 0 : endRows->bytes());
}

const uint32_t* Shard::blockEndRows() const {
  const auto invertSamples = [&] {
    // A short last block keeps row 0, the end of the text.
    Pages<uint32_t> rows(csa.samples().count());
    csa.samples().forEach([&](Sample sample) {
      if (sample.block > 0) rows[sample.block - 1] = sample.row;
    });
    return rows;
  };
  return blockEndRows_.get(invertSamples).data();
}

uint32_t Shard::foreignRowsIn(RowRange range) const {
  // A row stands for a window's second value: the first value is second in none, and the next shard owns the last few.
  const std::vector<uint32_t>& rows = foreignRows_.get([&] {
    std::vector<uint32_t> found{csa.rowOfFirstValue()};
    uint32_t row = 0;
    for (uint32_t position = length() - 1; position > header.owned; --position)
      found.push_back(row = csa.stepBack(row));
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  });
  return static_cast<uint32_t>(std::lower_bound(rows.begin(), rows.end(), range.end) -
                               std::lower_bound(rows.begin(), rows.end(), range.first));
}

std::shared_ptr<const Resident> Shard::resident(const Workers& workers, uint32_t sampleRate) const {
  checkArgument(sampleRate >= 1 && sampleRate <= UINT8_MAX, "a sample rate is out of range");
  const std::lock_guard guard(residentLock_);
  std::shared_ptr<const Resident> expanded = residentByRate_[sampleRate].lock();
  if (!expanded) residentByRate_[sampleRate] = expanded = std::make_shared<const Resident>(*this, sampleRate, workers);
  return expanded;
}

}  // namespace smi
