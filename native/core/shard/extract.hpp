#pragma once

#include "shard/piece.hpp"
#include "shard/shard.hpp"

namespace smi {

// The pieces' values as they went in, end to end, in the shard's own type.
Pages<uint8_t> extract(const Part& part, Pieces pieces);

inline Pages<uint8_t> extract(const Part& part, uint32_t from, uint32_t to) {
  const Piece piece{from, from, to, 0};
  return extract(part, Pieces(&piece, 1));
}

// Checks what opening does not: that [from, to) decodes to values whose order component is the one indexed.
void auditRange(const Shard& shard, uint32_t from, uint32_t to);

}  // namespace smi
