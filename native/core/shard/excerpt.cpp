#include "shard/excerpt.hpp"

#include "shard/resident.hpp"
#include "shard/stretch.hpp"

namespace smi {

Excerpt::Excerpt(const Part& part, Pieces pieces) {
  const Shard& shard = *part.shard;
  const uint32_t size = checkedSizeOf(pieces, shard.length());
  uint32_t at = 0;
  for (const Piece& piece : pieces) {
    breaks_.add(at, at + 1);
    shard.breaks.forEachIn(piece.from, piece.to, [&](uint32_t from, uint32_t to) {
      breaks_.add(at + from - piece.from, at + to - piece.from);
    });
    at += piece.size();
  }

  if (part.resident && !part.resident->packed && pieces.size() == 1) {
    keys_ = part.resident->keys.values().slice(pieces[0].from, pieces[0].to);
    centre_ = part.resident->keys.centre();
    return;
  }
  NarrowKeys& copy = copy_.emplace(shard.header, size);
  keys_ = copy.values();
  centre_ = copy.centre();
  at = 0;
  if (part.resident) {
    for (const Piece& piece : pieces) {
      part.resident->copyKeys(piece.from, piece.to, copy, at);
      at += piece.size();
    }
    return;
  }
  Stretch(shard).forEach(pieces, [&](std::span<const Key> keys) {
    copy.store(at, keys);
    at += static_cast<uint32_t>(keys.size());
  });
}

}  // namespace smi
