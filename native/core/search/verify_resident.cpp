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
  // NOLINTNEXTLINE(*-member-init): see the arrays
  Verifier(const Shard& shard, const Resident& resident, std::span<const Candidates> patterns)
      : shard_(shard),
        resident_(resident),
        keys_(static_cast<const T*>(resident.keys.values().data)),
        patterns_(patterns) {}

  Matches run() {
    matches_.starts.reserve(2 * patterns_.size());
    matches_.counts.resize(patterns_.size());
    for (uint32_t owner = 0; owner < patterns_.size(); ++owner)
      patterns_[owner].forEach([&](Candidates::Record record) { add(owner, record); });
    flush();
    return std::move(matches_);
  }

 private:
  // Candidates of one pattern that the batch holds together.
  struct Group {
    uint32_t owner, end;
    bool proven;
    bool mayHoldBreak;  // the search stopped early, and has not seen all of the window's symbols
  };

  static constexpr uint32_t kBatch = 1024, kComparedAtOnce = 32;

  // A fetch that misses the TLB holds up the instructions behind it, so many are issued back to back.
  static constexpr uint32_t kLeastAhead = 24, kMostAhead = 88;

  void add(uint32_t owner, Candidates::Record record) {
    const uint32_t position = record.position();
    const bool proven = record.proven(), mayHoldBreak = position > 1 && !shard_.breaks.list().empty();
    for (auto [first, end] = record.rows(); first < end;) {
      if (size_ == kBatch) flush();
      const uint32_t count = std::min(end - first, kBatch - size_);
      for (uint32_t i = 0; i < count; ++i) {
        walkers_[size_ + i] = {first + i, resident_.sampleRate, 0};
        starts_[size_ + i] = 0 - position;
      }
      first += count;
      size_ += count;
      Group* last = groupCount_ == 0 ? nullptr : &groups_[groupCount_ - 1];
      if (last != nullptr && last->owner == owner && last->proven == proven) {
        *last = {owner, size_, proven, mayHoldBreak || last->mayHoldBreak};
      } else {
        groups_[groupCount_++] = {owner, size_, proven, mayHoldBreak};
      }
    }
  }

  // Adds each walker's text position to its start. A start that would be negative wraps round, past every limit.
  void addPositions() {
    if (resident_.sampleRate == 1) {
      for (uint32_t i = 0; i < size_; ++i) starts_[i] += resident_.suffixes[walkers_[i].position];
      return;
    }
    const DenseSamples& samples = resident_.samples;
    kernels().walkToSamples(shard_.csa, samples.marks(), std::span(walkers_).first(size_));
    for (uint32_t i = 0; i < size_; ++i) samples.prefetchSample(walkers_[i].position);
    for (uint32_t i = 0; i < size_; ++i)
      starts_[i] += (samples.sampleAt(walkers_[i].position) + 1) * resident_.sampleRate - walkers_[i].next;
  }

  void dropForeignStarts() {
    uint32_t from = 0, kept = 0;
    for (Group& group : std::span(groups_).first(groupCount_)) {
      const uint32_t limit = startLimit(shard_, patterns_[group.owner].plan.length());
      for (; from < group.end; ++from) {
        starts_[kept] = starts_[from];
        kept += starts_[from] < limit ? 1 : 0;
      }
      group.end = kept;
    }
    size_ = kept;
  }

  // Asks for the keys of the candidates before `end` that it has not yet.
  void prefetchUpTo(uint32_t end) {
    for (end = std::min(end, size_); fetched_ < end;) {
      const Group& group = groups_[fetchedGroup_];
      const uint32_t stop = std::min(end, group.end), last = patterns_[group.owner].plan.length() - 1;
      for (uint32_t i = fetched_; i < stop && !group.proven; ++i) {
        if (resident_.packed) {
          resident_.packed->prefetchKey(starts_[i]);
          resident_.packed->prefetchKey(starts_[i] + last);
        } else {
          prefetch(keys_ + starts_[i]);
          prefetch(keys_ + starts_[i] + last);
        }
      }
      fetched_ = stop;
      fetchedGroup_ += stop == group.end ? 1 : 0;
    }
  }

  bool matchesPacked(const Plan& plan, uint32_t start) {
    if (start % PackedKeys::kFrameLength + plan.length() <= PackedKeys::kFrameLength)
      return resident_.packed->withDistancesAt(start, [&](const auto* distances) { return plan.matches(distances); });
    window_.resize(plan.length());
    resident_.packed->unpack(start, std::span(window_));
    return plan.matches(window_.data());
  }

  void compare(const Group& group, std::span<uint32_t> starts) {
    const Plan& plan = patterns_[group.owner].plan;
    const auto dropIf = [&](const auto& test) {
      starts = {starts.begin(), std::remove_if(starts.begin(), starts.end(), test)};
    };
    if (!group.proven && resident_.packed) dropIf([&](uint32_t start) { return !matchesPacked(plan, start); });
    if (!group.proven && !resident_.packed)
      starts = starts.first(kernels().keepMatches(resident_.keys.values(), plan, starts));
    if (group.mayHoldBreak)
      dropIf([&](uint32_t start) { return shard_.breaks.meets(start + 1, start + plan.length()); });
    for (const uint32_t start : starts) matches_.starts.push_back(start);
    matches_.counts[group.owner] += static_cast<uint32_t>(starts.size());
  }

  void flush() {
    if (size_ == 0) return;
    addPositions();
    dropForeignStarts();
    if (resident_.packed)
      for (uint32_t i = 0; i < size_; ++i) resident_.packed->prefetchFrame(starts_[i]);
    uint32_t from = 0;
    for (const Group& group : std::span(groups_).first(groupCount_)) {
      for (uint32_t to = 0; from < group.end; from = to) {
        to = std::min(group.end, from + kComparedAtOnce);
        if (fetched_ < to + kLeastAhead) prefetchUpTo(to + kMostAhead);
        compare(group, std::span(starts_).subspan(from, to - from));
      }
    }
    size_ = groupCount_ = fetched_ = fetchedGroup_ = 0;
  }

  const Shard& shard_;
  const Resident& resident_;
  const T* keys_;
  std::span<const Candidates> patterns_;
  Matches matches_;
  // Left unset, since clearing them would cost a lone query as much as its search.
  std::array<Group, kBatch> groups_;
  std::array<Walker, kBatch> walkers_;
  std::array<uint32_t, kBatch> starts_;
  std::vector<T> window_;
  uint32_t size_ = 0, groupCount_ = 0, fetched_ = 0, fetchedGroup_ = 0;
};

}  // namespace

Matches verifyResident(const Shard& shard, const Resident& resident, std::span<const Candidates> patterns) {
  return withNarrowType(resident.keys.values().type,
                        [&]<class T>(T) { return Verifier<T>(shard, resident, patterns).run(); });
}

}  // namespace smi
