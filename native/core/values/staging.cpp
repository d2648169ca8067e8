#include "values/staging.hpp"

#include <cmath>

namespace smi {
namespace {

void copyAs(ValueType type, ValueSpan values, uint8_t* out) {
  if (values.size == 0) return;
  if (values.type == type) {
    std::memcpy(out, values.data, values.size * byteWidth(type));
  } else {
    values.typed([&](const auto* typed) { std::copy_n(typed, values.size, reinterpret_cast<double*>(out)); });
  }
}

template <class Float>
SpecialValues removeFrom(Float* values, uint32_t size) {
  SpecialValues special;
  const Float* first = std::find_if(values, values + size, [](Float value) { return !std::isnan(value); });
  Float previous = first == values + size || *first == 0 ? 0 : *first;
  for (uint32_t i = 0; i < size; ++i) {
    if (std::isnan(values[i])) {
      special.gaps.add(i, i + 1);
      values[i] = previous;
    } else if (values[i] == 0 && std::signbit(values[i])) {
      special.negativeZeros.add(i, i + 1);
      values[i] = 0;
    }
    previous = values[i];
  }
  return special;
}

}  // namespace

void Staging::reallocate(ValueType type, size_t capacity) {
  Pages<uint8_t> bytes(capacity * byteWidth(type));
  copyAs(type, values(), bytes.data());
  bytes_ = std::move(bytes);
  type_ = type;
}

void Staging::append(ValueSpan values, bool startsSeries) {
  if (values.size == 0) return;
  const size_t size = size_ + values.size;
  checkArgument(size <= kMaxShardLength, "too many values for one shard");
  const ValueType type = size_ == 0 || values.type == type_ ? values.type : ValueType::Float64;
  if (type != type_ || size * byteWidth(type) > bytes_.size()) {
    // Pages not yet written cost nothing, so growing in large steps only saves copies.
    reallocate(type, std::clamp<size_t>(8 * size_t{size_}, size, kMaxShardLength));
  }
  copyAs(type_, values, bytes_.data() + size_ * byteWidth(type_));
  if (startsSeries && size_ > 0) seriesStarts_.add(size_, size_ + 1);
  size_ = static_cast<uint32_t>(size);
}

Staging Staging::tailFrom(uint32_t position) const {
  checkArgument(position <= size_, "a shard cannot own more values than it has");
  Staging tail;
  tail.append(values().slice(position, size_), false);
  seriesStarts_.forEachIn(position + 1, size_,
                          [&](uint32_t from, uint32_t to) { tail.seriesStarts_.add(from - position, to - position); });
  return tail;
}

SpecialValues Staging::removeSpecialValues() {
  if (type_ == ValueType::Float32) return removeFrom(reinterpret_cast<float*>(bytes_.data()), size_);
  if (type_ == ValueType::Float64) return removeFrom(reinterpret_cast<double*>(bytes_.data()), size_);
  return {};
}

bool fitDoubles(ValueSpan values) {
  return values.typed([&]<class T>(const T* typed) {
    if constexpr (std::is_integral_v<T> && sizeof(T) == 8) {
      return std::all_of(typed, typed + values.size, [](T value) {
        const uint64_t magnitude = value > 0 ? static_cast<uint64_t>(value) : 0 - static_cast<uint64_t>(value);
        return std::countl_zero(magnitude) + std::countr_zero(magnitude) >= 64 - 53;
      });
    }
    return true;
  });
}

}  // namespace smi
