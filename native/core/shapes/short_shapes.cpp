#include "shapes/short_shapes.hpp"

#include <cmath>

namespace smi::shapes {
namespace {

// Moves the codes of the windows that pass to the front, and returns their number.
template <class T>
size_t keepPassing(const T* values, size_t windows, uint32_t length, const LeastRange& filter, uint32_t* codes) {
  size_t kept = 0;
  for (size_t i = 0; i < windows; ++i) {
    T low = values[i], high = low;
    for (uint32_t k = 1; k < length; ++k) {
      low = std::min(low, values[i + k]);
      high = std::max(high, values[i + k]);
    }
    codes[kept] = codes[i];
    kept += filter.admits(low, high) ? 1 : 0;
  }
  return kept;
}

}  // namespace

ShortShapes::Table ShortShapes::borrowTable() {
  // Pages of this size are huge ones, and the part that is never touched costs nothing.
  constexpr size_t kLargeTable = 1 << 20, kOnHugePages = 4 << 20;
  std::unique_lock guard(lock_);
  if (tables_.empty()) {
    guard.unlock();
    const size_t size = codes_.count();
    return {Pages<uint8_t>(size < kLargeTable ? size : std::max(size, kOnHugePages)), {}};
  }
  Table table = std::move(tables_.back());
  tables_.pop_back();
  return table;
}

template <class T>
void ShortShapes::countUnbroken(ValueSpan values, Table& table) const {
  const uint32_t length = codes_.length();
  uint32_t codes[ShapeCodes::kMostWindows];
  uint8_t* const lowBytes = table.lowBytes.data();
  for (size_t from = 0; from + length <= values.size; from += ShapeCodes::kMostWindows) {
    size_t windows = std::min(ShapeCodes::kMostWindows, values.size - from - length + 1);
    codes_.encode(values.slice(from, from + windows + length - 1), codes);
    if (filter_.isSet())
      windows = keepPassing(static_cast<const T*>(values.data) + from, windows, length, filter_, codes);
    for (size_t i = 0; i < windows; ++i)
      if (++lowBytes[codes[i]] == 0) ++table.carries[codes[i]];
  }
}

void ShortShapes::count(ValueSpan values, std::span<const uint32_t> cuts) {
  checkArgument(std::is_sorted(cuts.begin(), cuts.end()) && (cuts.empty() || cuts.back() <= values.size),
                "the cuts are out of place");
  Table table = borrowTable();
  values.typed([&]<class T>(const T* all) {
    for (size_t i = 0; i <= cuts.size(); ++i) {
      const size_t end = i == cuts.size() ? values.size : cuts[i];
      for (size_t from = i == 0 ? 0 : cuts[i - 1]; from < end;) {
        const size_t gap = std::find_if(all + from, all + end, [](T value) { return std::isnan(value); }) - all;
        countUnbroken<T>(values.slice(from, gap), table);
        from = gap + 1;
      }
    }
  });
  const std::lock_guard guard(lock_);
  tables_.push_back(std::move(table));
}

void ShortShapes::report(Census& census, uint32_t part, uint32_t parts) const {
  checkArgument(part < parts, "there is no such part");
  constexpr uint32_t kBlock = 1024;
  const auto first = static_cast<uint32_t>(uint64_t{codes_.count()} * part / parts);
  const auto end = static_cast<uint32_t>(uint64_t{codes_.count()} * (part + 1) / parts);
  std::map<uint32_t, uint64_t> carries;
  for (const Table& table : tables_)
    for (const auto& [code, times] : table.carries)
      if (code >= first && code < end) carries[code] += times;

  Census::Taker taker(census);
  auto carry = carries.begin();
  for (uint32_t from = first; from < end; from += kBlock) {
    const uint32_t size = std::min(kBlock, end - from);
    uint64_t counts[kBlock] = {};
    for (const Table& table : tables_)
      for (uint32_t i = 0; i < size; ++i) counts[i] += table.lowBytes[from + i];
    for (; carry != carries.end() && carry->first < from + size; ++carry)
      counts[carry->first - from] += carry->second << 8;
    // Listed first with no branch, since no processor can foresee which shapes occur.
    uint32_t occurring[kBlock], number = 0;
    for (uint32_t i = 0; i < size; ++i) {
      occurring[number] = i;
      number += counts[i] > 0 ? 1 : 0;
    }
    for (const uint32_t i : std::span(occurring, number)) {
      taker.add(
          counts[i], [](const Shape&) { return false; }, [&] { return codes_.decode(from + i); });
    }
  }
  taker.finish();
}

}  // namespace smi::shapes
