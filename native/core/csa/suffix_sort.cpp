#include "csa/suffix_sort.hpp"

#include <sdsl/divsufsort.hpp>

#include "base/bit_stream.hpp"
#include "csa/symbols.hpp"

namespace smi {
namespace {

// The text in as few bits a symbol as keep their order, first bit highest, so that suffixes compare as numbers.
class PackedText {
 public:
  PackedText(const Pages<uint8_t>& text, const Workers& workers)
      : width_(bitWidth(*std::max_element(text.data(), text.data() + text.size()))),
        bytes_(text.size() / 8 * width_ + 64) {
    constexpr size_t kSlice = size_t{1} << 20;
    workers.forEach(divideRoundingUp(text.size(), kSlice), [&](size_t slice) {
      for (size_t i = slice * kSlice; i < std::min(text.size(), (slice + 1) * kSlice); i += 8) {
        uint64_t eight = 0;
        for (size_t k = i; k < i + 8; ++k) eight = eight << width_ | (k < text.size() ? text[k] : kSentinel);
        for (size_t byte = 0; byte < width_; ++byte)
          bytes_[i / 8 * width_ + byte] = static_cast<uint8_t>(eight >> (8 * (width_ - 1 - byte)));
      }
    });
  }

  const uint8_t* address(uint64_t position, uint64_t depth) const { return &bytes_[(position * width_ + depth) / 8]; }

  // Up to 57 bits of a suffix, from `depth` bits in.
  uint64_t bits(uint64_t position, uint64_t depth, unsigned count) const {
    const uint64_t word = __builtin_bswap64(loadUnaligned<uint64_t>(address(position, depth)));
    return word << ((position * width_ + depth) % 8) >> (64 - count);
  }

 private:
  unsigned width_;
  Pages<uint8_t> bytes_;
};

// An item is the next bits of a suffix above its position.
constexpr unsigned kPositionBits = 28, kKeyBits = 64 - kPositionBits;
constexpr uint64_t kPositionMask = (uint64_t{1} << kPositionBits) - 1;

// Sorts the suffixes of one bucket after another, by ever more of their bits.
class BucketSorter {
 public:
  explicit BucketSorter(const PackedText& text) : text_(text) {}

  // The suffixes share their first `depth` bits. False if the work would overdraw the allowance.
  bool sort(std::span<int32_t> suffixes, uint64_t depth, std::atomic<int64_t>& allowance) {
    if (items_.size() < suffixes.size()) {
      items_ = Pages<uint64_t>(2 * suffixes.size());
      spare_ = Pages<uint64_t>(2 * suffixes.size());
    }
    tied_.assign(1, {0, static_cast<uint32_t>(suffixes.size())});
    for (size_t count = suffixes.size(); count > 0; depth += kKeyBits) {
      if ((allowance -= static_cast<int64_t>(count + kRoundCost)) < 0) return false;
      fetchKeys(suffixes, depth, count);
      count = splitGroups(suffixes);
    }
    return true;
  }

 private:
  struct Group {
    uint32_t from, to;
  };

  static constexpr size_t kRoundCost = 8;

  void fetchKeys(std::span<const int32_t> suffixes, uint64_t depth, size_t count) {
    constexpr size_t kAhead = 48;
    uint64_t* item = items_.data();
    for (const Group group : tied_) item = std::copy(&suffixes[group.from], &suffixes[group.to - 1] + 1, item);
    for (size_t i = 0; i < count; ++i) {
      if (i + kAhead < count) prefetch(text_.address(items_[i + kAhead], depth));
      items_[i] |= text_.bits(items_[i], depth, kKeyBits) << kPositionBits;
    }
  }

  // Orders each tied group by its keys. Returns how many suffixes are still tied.
  size_t splitGroups(std::span<int32_t> suffixes) {
    stillTied_.clear();
    size_t at = 0, count = 0;
    for (const Group group : tied_) {
      const uint32_t size = group.to - group.from;
      const uint64_t* sorted = sortByKey(&items_[at], size);
      at += size;
      for (uint32_t i = 0, first = 0; i < size; ++i) {
        suffixes[group.from + i] = static_cast<int32_t>(sorted[i] & kPositionMask);
        if (i + 1 < size && (sorted[i] ^ sorted[i + 1]) <= kPositionMask) continue;
        if (i > first) {
          stillTied_.push_back({group.from + first, group.from + i + 1});
          count += i + 1 - first;
        }
        first = i + 1;
      }
    }
    tied_.swap(stillTied_);
    return count;
  }

  const uint64_t* sortByKey(uint64_t* items, uint32_t size) {
    if (size < 48) {
      std::sort(items, items + size);
      return items;
    }
    return size < 512    ? radixSort<6>(items, size)
           : size < 8192 ? radixSort<9>(items, size)
                         : radixSort<12>(items, size);
  }

  template <unsigned digitBits>
  const uint64_t* radixSort(uint64_t* from, uint32_t size) {
    constexpr unsigned kDigits = kKeyBits / digitBits;
    const auto digitOf = [](uint64_t item, unsigned digit) {
      return (item >> (kPositionBits + digit * digitBits)) & lowBits(digitBits);
    };
    std::array<std::array<uint32_t, size_t{1} << digitBits>, kDigits> offsets{};
    for (uint32_t i = 0; i < size; ++i)
      for (unsigned digit = 0; digit < kDigits; ++digit) ++offsets[digit][digitOf(from[i], digit)];
    uint64_t* to = spare_.data();
    for (unsigned digit = 0; digit < kDigits; ++digit, std::swap(from, to)) {
      uint32_t total = 0;
      for (uint32_t& offset : offsets[digit]) total += std::exchange(offset, total);
      for (uint32_t i = 0; i < size; ++i) to[offsets[digit][digitOf(from[i], digit)]++] = from[i];
    }
    return from;
  }

  const PackedText& text_;
  Pages<uint64_t> items_, spare_;
  std::vector<Group> tied_, stillTied_;
};

// Spreads the suffixes over buckets by their first bits. Returns where each bucket ends, or nothing if one is so large
// that sorting it would take too much memory.
std::vector<uint32_t> distribute(const PackedText& text, unsigned bits, Pages<int32_t>& suffixes,
                                 const Workers& workers) {
  const size_t length = suffixes.size(), parts = std::min(workers.threads, 8U);
  std::vector<std::vector<uint32_t>> next(parts, std::vector<uint32_t>(size_t{1} << bits));
  const auto forEachSuffix = [&](const auto& visit) {
    workers.forEach(parts, [&](size_t part) {
      uint32_t* counters = next[part].data();
      for (size_t i = part * length / parts, end = (part + 1) * length / parts; i < end; ++i)
        visit(i, counters[text.bits(i, 0, bits)]);
    });
  };
  forEachSuffix([](size_t, uint32_t& count) { ++count; });
  uint32_t total = 0;
  for (size_t bucket = 0; bucket < next[0].size(); ++bucket) {
    const uint32_t start = total;
    for (std::vector<uint32_t>& part : next) total += std::exchange(part[bucket], total);
    if (total - start > std::max<size_t>(length / 8, size_t{1} << 20)) return {};
  }
  forEachSuffix([out = suffixes.data()](size_t i, uint32_t& at) { out[at++] = static_cast<int32_t>(i); });
  return std::move(next.back());
}

// In a real series' order component, suffixes part within a few dozen symbols, and sorting them by their leading bits
// on all threads takes a fraction of divsufsort's time. Long repeats would make it quadratic, so then it gives up.
bool sortByLeadingBits(const Pages<uint8_t>& symbols, Pages<int32_t>& suffixes, const Workers& workers) {
  constexpr int64_t kRoundsPerSuffix = 4;
  const size_t length = symbols.size();
  if (length < 256 || length > kPositionMask) return false;
  const PackedText text(symbols, workers);
  const unsigned bits = std::min(bitWidth(length) - 4, 20U);
  const std::vector<uint32_t> ends = distribute(text, bits, suffixes, workers);
  if (ends.empty()) return false;

  std::atomic<int64_t> allowance = kRoundsPerSuffix * static_cast<int64_t>(length);
  std::atomic<size_t> nextBuckets = 0;
  const size_t bucketsPerTurn = std::min<size_t>(ends.size(), 256);
  workers.forEach(workers.threads, [&](size_t) {
    BucketSorter sorter(text);
    for (size_t first = 0; (first = nextBuckets.fetch_add(bucketsPerTurn)) < ends.size();) {
      workers.cancellation.poll();
      for (size_t bucket = first; bucket < first + bucketsPerTurn; ++bucket) {
        const uint32_t start = bucket == 0 ? 0 : ends[bucket - 1], size = ends[bucket] - start;
        if (size > 1 && !sorter.sort({&suffixes[start], size}, bits, allowance)) return;
      }
    }
  });
  return allowance >= 0;
}

}  // namespace

Pages<int32_t> sortSuffixes(const Pages<uint8_t>& text, const Workers& workers) {
  Pages<int32_t> suffixes(text.size());
  if (sortByLeadingBits(text, suffixes, workers)) return suffixes;
  if (sdsl::divsufsort(text.data(), suffixes.data(), static_cast<int32_t>(text.size())) != 0) throw std::bad_alloc();
  return suffixes;
}

}  // namespace smi
