#pragma once

#include "shard/shard.hpp"

namespace smi {

// The values at [from, to) as they went in, in the shard's own type.
Pages<uint8_t> extract(const Part& part, uint32_t from, uint32_t to);

// Checks what opening does not: that [from, to) decodes to values whose order component is the one indexed.
void auditRange(const Shard& shard, uint32_t from, uint32_t to);

}  // namespace smi
