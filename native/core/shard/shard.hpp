#pragma once

#include <map>

#include "base/lazy.hpp"
#include "csa/csa.hpp"
#include "delta/delta_blocks.hpp"
#include "plan/skip_table.hpp"
#include "values/staging.hpp"

namespace smi {

// A shard's first section: everything but the two components.
struct ShardHeader {
  uint32_t length = 0;  // values held, those repeated from the next shard included
  uint32_t owned = 0;
  unsigned window = 0;
  uint32_t blockSize = 0;
  Key lowestKey = 0, highestKey = 0;
  KeyMap keyMap;
  SpecialValues special;
  Runs seriesStarts;

  Bytes section() const;
  static ShardHeader read(ByteSpan section);

  // The positions whose symbol is the break.
  Runs breaks() const;
};

// Of the three sections that a shard has in a file.
using ShardChecksums = std::array<uint32_t, 3>;

class Resident;

// An immutable index over consecutive values, with 32-bit rows. Any number of threads may read it.
class Shard {
 public:
  Shard(ShardHeader header, ByteSpan csaSection, Pages<uint8_t> paddedDeltaSection, ShardChecksums checksums,
        const Workers& workers);

  uint32_t length() const { return header.length; }
  uint32_t blockSize() const { return header.blockSize; }
  size_t memoryBytes() const;

  // For each block, the row of the position after it: where a walk through that block starts.
  const uint32_t* blockEndRows() const;

  // How many of these rows stand for no window of this shard's own.
  uint32_t foreignRowsIn(RowRange range) const;

  // The expanded form, shared by all who ask while any of them holds it.
  std::shared_ptr<const Resident> resident(const Workers& workers, uint32_t sampleRate = 1) const;

  const ShardHeader header;
  const Runs breaks;
  const Csa csa;
  const DeltaBlocks deltas;
  const SkipTable skipTable;
  const size_t csaSectionBytes;
  const ShardChecksums checksums;

 private:
  Lazy<Pages<uint32_t>> blockEndRows_;
  Lazy<std::vector<uint32_t>> foreignRows_;
  mutable std::mutex residentLock_;
  mutable std::map<uint32_t, std::weak_ptr<const Resident>> residentByRate_;
};

// A shard as one index uses it.
struct Part {
  std::shared_ptr<const Shard> shard;
  std::shared_ptr<const Resident> resident;  // null in the compressed mode
};

using Parts = std::vector<Part>;

}  // namespace smi
