#include "values/key_map.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <tuple>

#include "base/bit_stream.hpp"

namespace smi {
namespace {

constexpr Key kSignBit = Key{1} << 63;
constexpr int64_t kStepLimit = int64_t{1} << 53;

// The powers of ten that a double holds exactly, so that step / power is the correctly rounded decimal.
constexpr auto kPowersOfTen = [] {
  std::array<double, 23> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
  return powers;
}();

Key signedKey(int64_t value) { return static_cast<Key>(value) ^ kSignBit; }
int64_t signedValue(Key key) { return static_cast<int64_t>(key ^ kSignBit); }

template <class Bits>
Bits orderBits(Bits bits) {
  constexpr Bits sign = Bits{1} << (8 * sizeof(Bits) - 1);
  return (bits & sign) != 0 ? ~bits : bits | sign;
}

template <class Bits>
Bits restoreBits(Bits ordered) {
  constexpr Bits sign = Bits{1} << (8 * sizeof(Bits) - 1);
  return ordered ^ (((ordered >> (8 * sizeof(Bits) - 1)) - 1) | sign);
}

// How many of the sorted items are below `value`, without a branch to mispredict.
template <class T>
size_t countBelow(std::span<const T> sorted, T value) {
  if (sorted.empty()) return 0;
  size_t first = 0;
  for (size_t size = sorted.size(); size > 1; size -= size / 2)
    first += sorted[first + size / 2 - 1] < value ? size / 2 : 0;
  return first + (sorted[first] < value ? 1 : 0);
}

}  // namespace

double KeyMap::gridValue(int64_t step) const {
  const double value = static_cast<double>(step) / kPowersOfTen[exponent_];
  return singlePrecision_ ? static_cast<float>(value) : value;
}

bool KeyMap::findStep(double value, int64_t& step) const {
  const double scaled = value * kPowersOfTen[exponent_];
  if (!(std::abs(scaled) < static_cast<double>(kStepLimit))) return false;
  step = std::llrint(scaled);
  return gridValue(step) == value;
}

Key KeyMap::floatKey(double value) const {
  if (coding_ == Coding::FloatBits) {
    return singlePrecision_ ? orderBits(std::bit_cast<uint32_t>(static_cast<float>(value)))
                            : orderBits(std::bit_cast<uint64_t>(value));
  }
  const size_t below = countBelow<double>(strays_, value);
  if (below < strays_.size() && strays_[below] == value) return strayKeys_[below];
  return signedKey(std::llrint(value * kPowersOfTen[exponent_])) + below;
}

size_t KeyMap::straysBelow(Key key) const {
  if (strayKeys_.empty() || key <= strayKeys_.front()) return 0;
  if (key > strayKeys_.back()) return strayKeys_.size();
  const size_t bucket = (key - strayKeys_.front()) >> bucketBits_, before = straysBefore_[bucket];
  return before + countBelow(std::span(strayKeys_).subspan(before, straysBefore_[bucket + 1] - before), key);
}

double KeyMap::floatValue(Key key) const {
  if (coding_ == Coding::FloatBits) {
    return singlePrecision_ ? std::bit_cast<float>(restoreBits(static_cast<uint32_t>(key)))
                            : std::bit_cast<double>(restoreBits(key));
  }
  const size_t below = straysBelow(key);
  if (below < strayKeys_.size() && strayKeys_[below] == key) return strays_[below];
  return gridValue(signedValue(key - below));
}

void KeyMap::placeStrays() {
  strayKeys_.resize(strays_.size());
  for (size_t i = 0; i < strays_.size(); ++i) {
    const int64_t nearest = std::llrint(std::clamp(
        strays_[i] * kPowersOfTen[exponent_], static_cast<double>(lowestStep_), static_cast<double>(highestStep_)));
    const int64_t stepBelow = gridValue(nearest) < strays_[i] ? nearest : nearest - 1;
    strayKeys_[i] = signedKey(stepBelow) + i + 1;
  }
  straysBefore_.clear();
  if (strays_.empty()) return;
  const Key span = strayKeys_.back() - strayKeys_.front();
  bucketBits_ = bitWidth(span / (2 * strays_.size()));
  straysBefore_.resize((span >> bucketBits_) + 2);
  for (const Key key : strayKeys_) ++straysBefore_[((key - strayKeys_.front()) >> bucketBits_) + 1];
  std::partial_sum(straysBefore_.begin(), straysBefore_.end(), straysBefore_.begin());
}

// Estimated from a sample of neighbours, as if no stray came twice.
template <class Float>
double KeyMap::bitsPerValue(std::span<const Float> values) const {
  constexpr size_t kSamples = 4096;
  constexpr unsigned kStrayBits = 72;
  const size_t samples = std::min(kSamples, values.size());
  size_t bits = 0;
  for (size_t sample = 0; sample < samples; ++sample) {
    const size_t i = sample * values.size() / samples;
    const double value = values[i], previous = values[i == 0 ? 0 : i - 1];
    int64_t step = 0, previousStep = 0;
    if (coding_ == Coding::FloatBits) {
      bits += bitWidth(floatKey(std::max(value, previous)) - floatKey(std::min(value, previous)));
    } else if (!findStep(value, step)) {
      bits += kStrayBits;
    } else if (findStep(previous, previousStep)) {
      bits += bitWidth(static_cast<uint64_t>(std::abs(step - previousStep)));
    }
  }
  return static_cast<double>(bits) / static_cast<double>(samples);
}

// False, as soon as that is certain, if there are more than `most` different strays.
template <class Float>
bool KeyMap::collectStrays(std::span<const Float> values, size_t most) {
  constexpr unsigned kRecentBits = 14;
  std::vector<double> strays, recent(size_t{1} << kRecentBits);  // 0 is never a stray, so it marks an empty slot
  const auto compact = [&] {
    std::sort(strays.begin(), strays.end());
    strays.erase(std::unique(strays.begin(), strays.end()), strays.end());
    return strays.size() <= most;
  };
  size_t compactAt = 4096;
  int64_t lowest = kStepLimit, highest = -kStepLimit;
  for (const double value : values) {
    if (int64_t step = 0; findStep(value, step)) {
      lowest = std::min(lowest, step);
      highest = std::max(highest, step);
      continue;
    }
    double& seen = recent[std::bit_cast<uint64_t>(value) * 0x9E3779B97F4A7C15 >> (64 - kRecentBits)];
    if (seen == value) continue;
    strays.push_back(seen = value);
    if (strays.size() < compactAt) continue;
    if (!compact()) return false;
    compactAt = std::max(compactAt, 2 * strays.size());
  }
  if (!compact()) return false;
  if (lowest <= highest) std::tie(lowestStep_, highestStep_) = std::pair{lowest, highest};
  strays_.assign(strays.begin(), strays.end());
  placeStrays();
  return true;
}

template <class Float>
void KeyMap::fitFloats(std::span<const Float> values) {
  singlePrecision_ =
      std::all_of(values.begin(), values.end(), [](double value) { return static_cast<float>(value) == value; });
  coding_ = Coding::FloatBits;
  const double plainBits = bitsPerValue(values);

  coding_ = Coding::Decimal;
  std::array<double, kPowersOfTen.size()> decimalBits{};
  for (exponent_ = 0; exponent_ < decimalBits.size(); ++exponent_) decimalBits[exponent_] = bitsPerValue(values);
  const auto* best = std::min_element(decimalBits.begin(), decimalBits.end());

  // Where no grid is cheap, listing the values wins if they are few, as a sensor's levels are.
  constexpr double kCheapBits = 20;
  exponent_ = 0;
  if (std::min(*best, plainBits) > kCheapBits && collectStrays(values, values.size() / 64)) return;
  if (*best > plainBits) {
    coding_ = Coding::FloatBits;
    return;
  }
  exponent_ = static_cast<uint8_t>(best - decimalBits.begin());
  collectStrays(values, values.size());
}

KeyMap KeyMap::fittedTo(ValueSpan values) {
  KeyMap map;
  map.type_ = values.type;
  values.typed([&]<class T>(const T* typed) {
    if constexpr (std::is_floating_point_v<T>) map.fitFloats(std::span(typed, values.size));
  });
  return map;
}

void KeyMap::toKeys(ValueSpan values, Key* keys) const {
  values.typed([&]<class T>(const T* typed) {
    std::transform(typed, typed + values.size, keys, [&](T value) -> Key {
      if constexpr (std::is_floating_point_v<T>) return floatKey(value);
      if constexpr (std::is_signed_v<T>) return signedKey(static_cast<int64_t>(value));
      return static_cast<Key>(value);
    });
  });
}

void KeyMap::toValues(std::span<const Key> keys, void* values) const {
  if (type_ == ValueType::Float64) return toDoubles(keys, static_cast<double*>(values));
  withType(type_, [&]<class T>(T) {
    std::transform(keys.begin(), keys.end(), static_cast<T*>(values), [&](Key key) {
      if constexpr (std::is_floating_point_v<T>) return static_cast<T>(floatValue(key));
      if constexpr (std::is_signed_v<T>) return static_cast<T>(signedValue(key));
      return static_cast<T>(key);
    });
  });
}

// False, with the values unset, unless all keys lie between the same two strays. Both loops run in vectors.
bool KeyMap::toGridValues(std::span<const Key> keys, double* values) const {
  // Adding a step of less than 2^51 to the bits of this double adds it to the double.
  constexpr double kCarrier = 0x1.8p52;
  constexpr int64_t kReach = (int64_t{1} << 51) - 1;
  const size_t below = straysBelow(keys[0]);
  const Key lowest = std::max(signedKey(-kReach) + below, below > 0 ? strayKeys_[below - 1] + 1 : 0);
  const Key highest = std::min(signedKey(kReach) + below, below < strays_.size() ? strayKeys_[below] - 1 : UINT64_MAX);
  if (keys[0] < lowest || keys[0] > highest) return false;
  Key signs = 0;
  for (const Key key : keys) signs |= (key - lowest) | (highest - key);
  if ((signs & kSignBit) != 0) return false;

  const Key offset = std::bit_cast<Key>(kCarrier) - kSignBit - below;
  const double power = kPowersOfTen[exponent_];
  for (size_t i = 0; i < keys.size(); ++i) values[i] = (std::bit_cast<double>(keys[i] + offset) - kCarrier) / power;
  if (singlePrecision_)
    for (size_t i = 0; i < keys.size(); ++i) values[i] = static_cast<float>(values[i]);
  return true;
}

void KeyMap::toDoubles(std::span<const Key> keys, double* values) const {
  if (coding_ == Coding::FloatBits && !singlePrecision_) {
    std::transform(keys.begin(), keys.end(), values, [](Key key) { return std::bit_cast<double>(restoreBits(key)); });
    return;
  }
  constexpr size_t kKeysAtOnce = 128;
  const bool isListed = coding_ == Coding::Decimal && !strays_.empty() && bucketBits_ == 0;
  const Key firstStray = isListed ? strayKeys_.front() : 0, ownBuckets = isListed ? straysBefore_.size() - 1 : 0;
  for (size_t first = 0; first < keys.size(); first += kKeysAtOnce) {
    const std::span<const Key> some = keys.subspan(first, std::min(kKeysAtOnce, keys.size() - first));
    if (coding_ == Coding::Decimal && toGridValues(some, values + first)) continue;
    std::transform(some.begin(), some.end(), values + first, [&](Key key) {
      // Where the values are listed, nearly every key is a stray with a bucket of its own.
      const Key bucket = key - firstStray;
      if (bucket < ownBuckets && straysBefore_[bucket + 1] > straysBefore_[bucket])
        return strays_[straysBefore_[bucket]];
      return floatValue(key);
    });
  }
}

void KeyMap::write(Bytes& out) const {
  appendFixed(out, type_);
  appendFixed(out, coding_);
  appendFixed<uint8_t>(out, singlePrecision_ ? 1 : 0);
  appendFixed(out, exponent_);
  appendFixed(out, lowestStep_);
  appendFixed(out, highestStep_);
  appendVarint(out, static_cast<uint32_t>(strays_.size()));
  for (const double stray : strays_) appendFixed(out, stray);
}

KeyMap KeyMap::read(ByteReader& in) {
  KeyMap map;
  map.type_ = in.fixed<ValueType>();
  map.coding_ = in.fixed<Coding>();
  map.singlePrecision_ = in.fixed<uint8_t>() != 0;
  map.exponent_ = in.fixed<uint8_t>();
  map.lowestStep_ = in.fixed<int64_t>();
  map.highestStep_ = in.fixed<int64_t>();
  checkFile(static_cast<unsigned>(map.type_) < kValueTypeCount && map.coding_ <= Coding::FloatBits &&
                isFloat(map.type_) == (map.coding_ != Coding::Integer),
            "the value type is unknown");
  checkFile(map.exponent_ < kPowersOfTen.size() && -kStepLimit <= map.lowestStep_ &&
                map.lowestStep_ <= map.highestStep_ && map.highestStep_ <= kStepLimit,
            "the decimal scale is impossible");
  for (uint32_t count = in.varint(); count > 0; --count) {
    const auto stray = in.fixed<double>();
    checkFile(map.strays_.empty() ? !std::isnan(stray) : map.strays_.back() < stray,
              "the listed values are out of order");
    map.strays_.push_back(stray);
  }
  map.placeStrays();
  return map;
}

}  // namespace smi
