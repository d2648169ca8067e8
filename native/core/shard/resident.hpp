#pragma once

#include "shard/narrow_keys.hpp"

namespace smi {

// A shard's whole suffix array and plain keys, so that a candidate costs two reads.
class Resident {
 public:
  Resident(const Shard& shard, const Workers& workers);

  size_t memoryBytes() const { return suffixes.bytes() + keys.memoryBytes() + skipTable.memoryBytes(); }

  Pages<uint32_t> suffixes;
  NarrowKeys keys;
  SkipTable skipTable;
};

}  // namespace smi
