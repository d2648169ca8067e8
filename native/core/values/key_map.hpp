#pragma once

#include "base/bytes.hpp"
#include "values/value_type.hpp"

namespace smi {

// Stands for a value: keys compare as their values do. Everything past this file sees only keys.
using Key = uint64_t;

// An exact, order-preserving map between one shard's values and keys that lie close together.
//
// Decimals are counted in steps of 10^-exponent. A value off that grid (0.1 + 0.2, an infinity) is a "stray": it is
// listed once and takes a key of its own between its neighbours, which moves every later key up by one.
class KeyMap {
 public:
  // The values hold no NaN and no -0.
  static KeyMap fittedTo(ValueSpan values);
  static KeyMap read(ByteReader& in);
  void write(Bytes& out) const;

  void toKeys(ValueSpan values, Key* keys) const;
  void toValues(std::span<const Key> keys, void* values) const;
  // For a map of floats of either width.
  void toDoubles(std::span<const Key> keys, double* values) const;

  ValueType type() const { return type_; }
  size_t memoryBytes() const {
    return strays_.size() * (sizeof(double) + sizeof(Key)) + straysBefore_.size() * sizeof(uint32_t);
  }

 private:
  enum class Coding : uint8_t { Integer, Decimal, FloatBits };

  template <class Float>
  void fitFloats(std::span<const Float> values);
  template <class Float>
  double bitsPerValue(std::span<const Float> values) const;
  template <class Float>
  bool collectStrays(std::span<const Float> values, size_t most);
  void placeStrays();

  double gridValue(int64_t step) const;
  bool findStep(double value, int64_t& step) const;
  Key floatKey(double value) const;
  size_t straysBelow(Key key) const;
  double floatValue(Key key) const;
  bool toGridValues(std::span<const Key> keys, double* values) const;

  ValueType type_ = ValueType::Int32;
  Coding coding_ = Coding::Integer;
  bool singlePrecision_ = false;  // every value is a float32, whatever the array's type
  uint8_t exponent_ = 0;
  int64_t lowestStep_ = 0, highestStep_ = 0;
  std::vector<double> strays_;
  std::vector<Key> strayKeys_;
  // The keys from the first stray's on are cut into buckets of 2^bucketBits_. This counts the strays before each.
  std::vector<uint32_t> straysBefore_;
  unsigned bucketBits_ = 0;
};

}  // namespace smi
