#pragma once

#include <memory>

#include "base/runs.hpp"
#include "shard/excerpt.hpp"

namespace smi {

// Values as Pearson's kernel takes them, with the same differences: signed integers of up to 32 bits where they lie,
// and others as doubles, or as uint64 where those would round.
class FiniteValues {
 public:
  // `keys` are those that PlainKeys has for the values.
  FiniteValues(ValueSpan values, ValueSpan keys);
  FiniteValues(const Excerpt& excerpt, const KeyMap& keyMap);

  ValueSpan values() const { return values_; }

  // Gaps and infinities. Each has the value before it, so that a run of them is flat and costs nothing more.
  const Runs& holes() const { return holes_; }

  // The least distance, up to 64, at which values [from, to) repeat their moves exactly, or 0.
  uint32_t periodIn(uint32_t from, uint32_t to) const;

 private:
  double* allocate(size_t size);
  // The keys of integers differ as the integers do.
  void takeIntegers(ValueSpan keys);
  // read(first, out) gives the values from `first` on.
  template <class Read>
  void takeFloats(size_t size, const Read& read);

  ValueSpan values_{};
  // Not fresh pages, whose clearing took as long as the scoring.
  std::unique_ptr<double[]> words_;  // NOLINT(*-avoid-c-arrays)
  Runs holes_;
};

}  // namespace smi
