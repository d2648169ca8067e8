#pragma once

#include "base/pages.hpp"
#include "base/runs.hpp"
#include "values/value_type.hpp"

namespace smi {

// A shard owns the windows that start in it, and repeats this many values of the next so that they all fit.
constexpr uint32_t kMaxPatternLength = 65536;
constexpr uint32_t kShardOverlap = kMaxPatternLength - 1;
constexpr uint32_t kMaxShardSize = uint32_t{1} << 27;
constexpr uint32_t kMaxShardLength = kMaxShardSize + kShardOverlap;

// What is taken out of floating-point values so that the rest are plain, comparable numbers.
struct SpecialValues {
  Runs gaps, negativeZeros;
};

// Our own copy of one shard's input, gathered as it arrives.
class Staging {
 public:
  // Values of a second type turn the whole into doubles; the caller has checked that this is exact.
  void append(ValueSpan values, bool startsSeries);

  // A copy of everything from `position` on.
  Staging tailFrom(uint32_t position) const;

  // Fills each gap with the value before it, which costs the fewest bits, and turns -0 into 0.
  SpecialValues removeSpecialValues();

  ValueSpan values() const { return {type_, bytes_.data(), size_}; }
  const Runs& seriesStarts() const { return seriesStarts_; }

 private:
  void reallocate(ValueType type, size_t capacity);

  ValueType type_ = ValueType::Float64;
  Pages<uint8_t> bytes_;
  uint32_t size_ = 0;
  Runs seriesStarts_;
};

// False if a 64-bit integer among the values has no exact double.
bool fitDoubles(ValueSpan values);

}  // namespace smi
