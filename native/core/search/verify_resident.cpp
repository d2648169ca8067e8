#include "search/verification.hpp"
#include "shard/resident.hpp"

namespace smi {
namespace {

// Compares each candidate some time after asking for its values, with those of many others under way meanwhile.
template <class T>
class Verifier {
 public:
  Verifier(const Shard& shard, const Resident& resident, const T* keys, std::span<const Candidates> patterns)
      : shard_(shard), suffixes_(resident.suffixes.data()), keys_(keys), patterns_(patterns) {}

  Matches run() {
    size_t rows = 0;
    for (const Candidates& pattern : patterns_)
      pattern.forEach([&](Candidates::Record record) { rows += record.rows().size(); });
    matches_.starts.resize(rows);
    matches_.counts.resize(patterns_.size());
    for (uint32_t owner = 0; owner < patterns_.size(); ++owner)
      patterns_[owner].forEach([&](Candidates::Record record) { add(owner, record); });
    drain();
    matches_.starts.resize(found_);
    return std::move(matches_);
  }

 private:
  struct Pending {
    uint32_t owner, start;
    bool mayHoldBreak;  // the search stopped early, and has not seen all of the window's symbols
  };

  static constexpr size_t kInFlight = 64;

  void add(uint32_t owner, Candidates::Record record) {
    const uint32_t length = patterns_[owner].plan.length(), limit = startLimit(shard_, length),
                   position = record.position();
    const auto [first, end] = record.rows();
    if (record.proven() && end - first > kInFlight) {
      drain();
      size_t found = found_;
      for (uint32_t row = first; row < end; ++row) {
        const uint32_t start = suffixes_[row] - position;
        matches_.starts[found] = start;
        found += start < limit ? 1 : 0;
      }
      matches_.counts[owner] += static_cast<uint32_t>(found - found_);
      found_ = found;
      return;
    }
    const bool mayHoldBreak = position > 1 && !shard_.breaks.list().empty();
    for (uint32_t row = first; row < end; ++row) {
      const uint32_t start = suffixes_[row] - position;  // wraps round, past the limit, if it would be negative
      if (start >= limit) continue;
      prefetch(keys_ + start);
      prefetch(keys_ + start + length - 1);
      if (added_ - compared_ == kInFlight) compareNext();
      pending_[added_++ % kInFlight] = {owner, start, mayHoldBreak};
    }
  }

  void compareNext() {
    const Pending candidate = pending_[compared_++ % kInFlight];
    const Plan& plan = patterns_[candidate.owner].plan;
    if (!plan.matches(keys_ + candidate.start)) return;
    if (candidate.mayHoldBreak && shard_.breaks.meets(candidate.start + 1, candidate.start + plan.length())) return;
    matches_.starts[found_++] = candidate.start;
    ++matches_.counts[candidate.owner];
  }

  void drain() {
    while (compared_ < added_) compareNext();
  }

  const Shard& shard_;
  const uint32_t* suffixes_;
  const T* keys_;
  std::span<const Candidates> patterns_;
  Matches matches_;
  std::array<Pending, kInFlight> pending_{};
  size_t added_ = 0, compared_ = 0, found_ = 0;
};

}  // namespace

Matches verifyResident(const Shard& shard, const Resident& resident, std::span<const Candidates> patterns) {
  return resident.keys.values().typed([&]<class T>(const T* keys) {
    if constexpr (std::is_integral_v<T> && std::is_signed_v<T>)
      return Verifier<T>(shard, resident, keys, patterns).run();
    return Matches{};
  });
}

}  // namespace smi
