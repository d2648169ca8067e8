#include "shard/excerpt.hpp"

#include "shard/resident.hpp"
#include "shard/shard_decoder.hpp"

namespace smi {

Excerpt::Excerpt(const Part& part, Strips strips) {
  const Shard& shard = *part.shard;
  const uint32_t size = checkedSizeOf(strips, shard.length());
  uint32_t at = 0;
  for (const Strip& strip : strips) {
    breaks_.add(at, at + 1);
    shard.breaks.forEachIn(strip.from, strip.to, [&](uint32_t from, uint32_t to) {
      breaks_.add(at + from - strip.from, at + to - strip.from);
    });
    at += strip.size();
  }

  if (part.resident && !part.resident->packed && strips.size() == 1) {
    keys_ = part.resident->keys.values().slice(strips[0].from, strips[0].to);
    centre_ = part.resident->keys.centre();
    return;
  }
  NarrowKeys& copy = copy_.emplace(shard.header, size);
  keys_ = copy.values();
  centre_ = copy.centre();
  at = 0;
  if (part.resident) {
    for (const Strip& strip : strips) {
      part.resident->copyKeys(strip.from, strip.to, copy, at);
      at += strip.size();
    }
    return;
  }
  ShardDecoder(shard).forEach(strips, [&](std::span<const Key> keys) {
    copy.store(at, keys);
    at += static_cast<uint32_t>(keys.size());
  });
}

}  // namespace smi
