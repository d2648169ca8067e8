#pragma once

#include <algorithm>

#include "base/bytes.hpp"

namespace smi {

// A set of positions, as ascending, disjoint intervals.
class Runs {
 public:
  struct Run {
    uint32_t from, to;
  };

  // Intervals must come in order of their starts.
  void add(uint32_t from, uint32_t to) {
    if (!runs_.empty() && from <= runs_.back().to) {
      runs_.back().to = std::max(runs_.back().to, to);
    } else {
      runs_.push_back({from, to});
    }
  }

  // Calls visit(from, to) for each part of the set inside [from, to).
  template <class Visit>
  void forEachIn(uint32_t from, uint32_t to, const Visit& visit) const {
    for (auto run = firstEndingAfter(from); run != runs_.end() && run->from < to; ++run)
      visit(std::max(run->from, from), std::min(run->to, to));
  }

  bool meets(uint32_t from, uint32_t to) const {
    const auto run = firstEndingAfter(from);
    return run != runs_.end() && run->from < to;
  }

  const std::vector<Run>& list() const { return runs_; }
  size_t memoryBytes() const { return runs_.size() * sizeof(Run); }

  void write(Bytes& out) const {
    appendVarint(out, static_cast<uint32_t>(runs_.size()));
    uint32_t end = 0;
    for (const Run& run : runs_) {
      appendVarint(out, run.from - end);
      appendVarint(out, run.to - run.from - 1);
      end = run.to;
    }
  }

  static Runs read(ByteReader& in, uint32_t length) {
    Runs runs;
    uint64_t end = 0;
    for (uint32_t count = in.varint(); count > 0; --count) {
      const uint64_t from = end + in.varint();
      end = from + in.varint() + 1;
      checkFile(end <= length, "a list of positions runs past the values");
      runs.add(static_cast<uint32_t>(from), static_cast<uint32_t>(end));
    }
    return runs;
  }

 private:
  std::vector<Run>::const_iterator firstEndingAfter(uint32_t position) const {
    return std::partition_point(runs_.begin(), runs_.end(), [&](const Run& run) { return run.to <= position; });
  }

  std::vector<Run> runs_;
};

}  // namespace smi
