#pragma once

#include <memory>

#include "base/runs.hpp"
#include "values/value_type.hpp"

namespace smi {

// Values as Pearson's kernel takes them, with the same differences: doubles, or uint64 where those would round.
class FiniteValues {
 public:
  explicit FiniteValues(ValueSpan values);

  ValueSpan values() const { return {type_, words_.get(), size_}; }

  // Gaps and infinities. Each has the value before it, so that a run of them is flat and costs nothing more.
  const Runs& holes() const { return holes_; }

  // The least distance, up to 64, at which values [from, to) repeat their moves exactly, or 0.
  uint32_t periodIn(uint32_t from, uint32_t to) const;

 private:
  // Not fresh pages, whose clearing took as long as the scoring.
  std::unique_ptr<double[]> words_;  // NOLINT(*-avoid-c-arrays)
  size_t size_;
  ValueType type_ = ValueType::Float64;
  Runs holes_;
};

}  // namespace smi
