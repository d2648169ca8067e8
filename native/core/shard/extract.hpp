#pragma once

#include "shard/shard.hpp"
#include "shard/strip.hpp"

namespace smi {

// The strips' values as they went in, end to end, in the shard's own type.
Pages<uint8_t> extract(const Part& part, Strips strips);

inline Pages<uint8_t> extract(const Part& part, uint32_t from, uint32_t to) {
  const Strip strip{from, from, to, 0};
  return extract(part, Strips(&strip, 1));
}

// Checks what opening does not: that [from, to) decodes to values whose order component is the one indexed.
void auditRange(const Shard& shard, uint32_t from, uint32_t to);

}  // namespace smi
