#pragma once

#include <memory>

#include "base/pages.hpp"
#include "shapes/shape_codes.hpp"
#include "values/least_range.hpp"
#include "values/value_type.hpp"

namespace smi::shapes {

enum class Direction : uint8_t { None, Flat, Rising, Falling };

// The shape that some windows share, in the form that places one more value quickly.
struct SortedShape {
  uint32_t length = 0;
  std::vector<uint16_t> ascending;  // for each rank, the offset of a value that has it
  uint32_t lastRank = 0;
  // How the last `streak` values each came to be next to the one before in rank, or level with it.
  Direction direction = Direction::None;
  uint32_t streak = 0;
};

// What windows are sorted by: a class, and in the lowest bit whether the window fails the range filter.
using SortKey = uint32_t;

constexpr SortKey sortKey(uint32_t kind, bool fails) { return 2 * kind + (fails ? 1 : 0); }
constexpr uint32_t classOf(SortKey key) { return key / 2; }

// The class of one more value tells its place among a window's: odd between two ranks, and even at one.
constexpr uint32_t kNoValue = 0;
constexpr uint32_t placeClass(uint32_t ranksBelow, bool isTie) { return 2 * ranksBelow + (isTie ? 2 : 1); }

enum class Side : uint8_t { Before, After };

// A copy of the values in scope, and every question about their windows that depends on their type.
class HeldValues {
 public:
  // Whole words of the bitmaps, so that threads share none.
  static constexpr uint32_t kSurveyStep = 64;

  static std::unique_ptr<HeldValues> make(ValueType type, uint32_t size, Ties ties, LeastRange filter);
  HeldValues(const HeldValues&) = delete;
  HeldValues& operator=(const HeldValues&) = delete;
  virtual ~HeldValues() = default;

  uint32_t size() const { return size_; }
  size_t memoryBytes() const { return bytes_.bytes() + 3 * cuts_.bytes(); }
  Ties ties() const { return ties_; }
  bool hasFilter() const { return filter_.isSet(); }
  // True if a window that passes the range filter still passes when it is made longer. A relative range may shrink.
  bool passingIsForGood() const { return filter_.relative == 0; }

  // No window reaches back across a cut, which lies before the value at that offset of `values`.
  void hold(ValueSpan values, uint32_t at, std::span<const uint32_t> cuts);

  // When all are held: finds the turns of this part, and the starts of windows of `length`, filtered if asked.
  virtual void survey(uint32_t from, uint32_t to, uint32_t length, bool filtered) = 0;

  // Then: sorts the starts of this part by their first few values, ending early where they must, after all non-starts.
  virtual void encode(uint32_t from, uint32_t to, const ShapeCodes& codes, SortKey* keys) const = 0;

  // Sorts windows by the place of the value at one side. `filtered` applies the filter to each, with that value.
  virtual void place(std::span<const uint32_t> starts, const SortedShape& shape, Side side, bool filtered,
                     SortKey* keys) const = 0;

  // Sorts windows by how many more values, up to `most`, go on in their shape's direction without passing another rank.
  // `filtered` applies the filter to each as it is.
  virtual void measureRuns(std::span<const uint32_t> starts, const SortedShape& shape, uint32_t most, bool filtered,
                           SortKey* keys) const = 0;

  virtual Shape shapeAt(uint32_t start, uint32_t length) const = 0;

  // True only if this window's shape sorts after `shape`; false where that would take long to tell.
  virtual bool plainlyFollows(uint32_t start, const Shape& shape) const = 0;

 protected:
  HeldValues(ValueType type, uint32_t size, Ties ties, LeastRange filter);

  const ValueType type_;
  const uint32_t size_;
  const Ties ties_;
  const LeastRange filter_;
  Pages<uint8_t> bytes_;
  // A bit for each position, and for the end. A turn is a value whose step from the one before is not like the last.
  Pages<uint64_t> cuts_, turns_, starts_;
};

}  // namespace smi::shapes
