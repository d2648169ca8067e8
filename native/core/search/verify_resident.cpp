#include "kernels/kernels.hpp"
#include "search/verification.hpp"
#include "shard/resident.hpp"

namespace smi {
namespace {

// Verifies candidates of any patterns a batch at a time: all find their positions, then all compare. Each stage asks
// for the lines that the next will read.
template <class T>
class Verifier {
 public:
  Verifier(const Shard& shard, const Resident& resident, std::span<const Candidates> patterns)
      : shard_(shard),
        resident_(resident),
        keys_(static_cast<const T*>(resident.keys.values().data)),
        patterns_(patterns) {}

  Matches run() {
    size_t rows = 0;
    for (const Candidates& pattern : patterns_)
      pattern.forEach([&](Candidates::Record record) { rows += record.rows().size(); });
    matches_.starts.resize(rows);
    matches_.counts.resize(patterns_.size());
    for (uint32_t owner = 0; owner < patterns_.size(); ++owner)
      patterns_[owner].forEach([&](Candidates::Record record) { add(owner, record); });
    flush();
    matches_.starts.resize(found_);
    return std::move(matches_);
  }

 private:
  struct Candidate {
    uint32_t owner;
    uint32_t position;  // in the window, of the value that its row stands for
    bool proven;
  };

  static constexpr size_t kBatch = 1024, kAhead = 32;

  void add(uint32_t owner, Candidates::Record record) {
    const auto [first, end] = record.rows();
    if (record.proven() && resident_.sampleRate == 1 && end - first > kAhead) return addProven(owner, record);
    for (uint32_t row = first; row < end; ++row) {
      if (size_ == kBatch) flush();
      candidates_[size_] = {owner, record.position(), record.proven()};
      starts_[size_++] = row;
    }
  }

  void addProven(uint32_t owner, Candidates::Record record) {
    flush();
    const uint32_t limit = startLimit(shard_, patterns_[owner].plan.length()), position = record.position();
    const auto [first, end] = record.rows();
    const uint32_t* suffixes = resident_.suffixes.data();
    size_t found = found_;
    for (uint32_t row = first; row < end; ++row) {
      const uint32_t start = suffixes[row] - position;
      matches_.starts[found] = start;
      found += start < limit ? 1 : 0;
    }
    matches_.counts[owner] += static_cast<uint32_t>(found - found_);
    found_ = found;
  }

  // Turns the rows in starts_ into text positions.
  void locate() {
    const uint32_t rate = resident_.sampleRate;
    if (rate == 1) {
      for (size_t i = 0; i < size_; ++i) starts_[i] = resident_.suffixes[starts_[i]];
      return;
    }
    const DenseSamples& samples = resident_.samples;
    std::array<Walker, kBatch> walkers;  // NOLINT(*-member-init): the next line fills it
    for (size_t i = 0; i < size_; ++i) walkers[i] = {starts_[i], rate, 0};
    kernels().walkToSamples(shard_.csa, samples.marks(), std::span(walkers).first(size_));
    for (size_t i = 0; i < size_; ++i) samples.prefetchSample(walkers[i].position);
    for (size_t i = 0; i < size_; ++i)
      starts_[i] = (samples.sampleAt(walkers[i].position) + 1) * rate - walkers[i].next;
  }

  void prefetchWindow(size_t i) const {
    if (candidates_[i].proven) return;
    const uint32_t first = starts_[i], last = first + patterns_[candidates_[i].owner].plan.length() - 1;
    if (resident_.packed) {
      resident_.packed->prefetchKey(first);
      resident_.packed->prefetchKey(last);
    } else {
      prefetch(keys_ + first);
      prefetch(keys_ + last);
    }
  }

  bool windowMatches(const Plan& plan, uint32_t start) {
    if (!resident_.packed) return plan.matches(keys_ + start);
    if (start % PackedKeys::kFrameLength + plan.length() <= PackedKeys::kFrameLength)
      return resident_.packed->withDistancesAt(start, [&](const auto* distances) { return plan.matches(distances); });
    window_.resize(plan.length());
    resident_.packed->unpack(start, std::span(window_));
    return plan.matches(window_.data());
  }

  void flush() {
    if (size_ == 0) return;
    locate();
    size_t kept = 0;
    for (size_t i = 0; i < size_; ++i) {
      const Candidate candidate = candidates_[i];
      const uint32_t start = starts_[i] - candidate.position;  // wraps round, past the limit, if it would be negative
      if (start >= startLimit(shard_, patterns_[candidate.owner].plan.length())) continue;
      if (resident_.packed && !candidate.proven) resident_.packed->prefetchFrame(start);
      candidates_[kept] = candidate;
      starts_[kept++] = start;
    }
    const bool hasBreaks = !shard_.breaks.list().empty();
    for (size_t i = 0; i < std::min(kept, kAhead); ++i) prefetchWindow(i);
    for (size_t i = 0; i < kept; ++i) {
      if (i + kAhead < kept) prefetchWindow(i + kAhead);
      const auto [owner, position, proven] = candidates_[i];
      const Plan& plan = patterns_[owner].plan;
      if (!proven && !windowMatches(plan, starts_[i])) continue;
      // A search that stopped early has not seen all of the window's symbols.
      if (hasBreaks && position > 1 && shard_.breaks.meets(starts_[i] + 1, starts_[i] + plan.length())) continue;
      matches_.starts[found_++] = starts_[i];
      ++matches_.counts[owner];
    }
    size_ = 0;
  }

  const Shard& shard_;
  const Resident& resident_;
  const T* keys_;
  std::span<const Candidates> patterns_;
  Matches matches_;
  // Left unset, since clearing them would cost a lone query as much as its search.
  std::array<Candidate, kBatch> candidates_;  // NOLINT(*-member-init)
  std::array<uint32_t, kBatch> starts_;       // NOLINT(*-member-init)
  std::vector<T> window_;
  size_t size_ = 0, found_ = 0;
};

}  // namespace

Matches verifyResident(const Shard& shard, const Resident& resident, std::span<const Candidates> patterns) {
  return withNarrowType(resident.keys.values().type,
                        [&]<class T>(T) { return Verifier<T>(shard, resident, patterns).run(); });
}

}  // namespace smi
