#include "shard/resident.hpp"

#include "shard/stretch.hpp"

namespace smi {

// The skip table takes at most a third of a byte a value.
Resident::Resident(const Shard& shard, const Workers& workers)
    : suffixes(shard.csa.rows()),
      keys(shard.header, shard.length()),
      skipTable(shard.csa, shard.header.window, shard.length() / 24) {
  constexpr uint32_t kStretchesPerTask = 16;
  const uint32_t step = Stretch::stepFor(shard), slice = kStretchesPerTask * step;
  suffixes[0] = shard.length();
  workers.forEach(divideRoundingUp(shard.length(), slice), [&](size_t task) {
    const uint32_t from = static_cast<uint32_t>(task) * slice, to = std::min(shard.length(), from + slice);
    Stretch stretch(shard);
    for (uint32_t at = from; at < to; at += step) {
      stretch.decode(at, std::min(to, at + step), suffixes.data());
      keys.store(at, stretch.keys());
    }
  });
}

}  // namespace smi
