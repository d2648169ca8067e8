#pragma once

#include <optional>

#include "shard/narrow_keys.hpp"
#include "shard/strip.hpp"

namespace smi {

// The keys of some strips of a shard, end to end, whatever the memory mode.
class Excerpt {
 public:
  Excerpt(const Part& part, Strips strips);

  ValueSpan keys() const { return keys_; }

  // The shard's own keys for keys() from `first` on.
  void wideKeys(size_t first, std::span<Key> out) const { widenKeys(keys_, centre_, first, out); }

  // No window holds a break after its first value. Each strip starts with one.
  const Runs& breaks() const { return breaks_; }

 private:
  std::optional<NarrowKeys> copy_;
  ValueSpan keys_{};
  Key centre_ = 0;
  Runs breaks_;
};

// Calls visit(from, to) for each part of the runs inside the strips, with offsets in the strips laid end to end.
template <class Visit>
void forEachRunIn(const Runs& runs, Strips strips, const Visit& visit) {
  uint32_t at = 0;
  for (const Strip& strip : strips) {
    runs.forEachIn(strip.from, strip.to,
                   [&](uint32_t from, uint32_t to) { visit(at + from - strip.from, at + to - strip.from); });
    at += strip.size();
  }
}

}  // namespace smi
