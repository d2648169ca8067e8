#include "search/search.hpp"

#include "search/backward_search.hpp"
#include "search/verification.hpp"

namespace smi {
namespace {

constexpr size_t kReplyHeaderWords = 2, kEntryWords = 3;

class BatchSearch {
 public:
  BatchSearch(const Parts& parts, Words words, const Budget& budget)
      : parts_(parts), budget_(budget), effortLeft_(budget.effort) {
    while (!words.empty()) plans_.push_back(Plan::take(words));
    const size_t entries = parts.size() * plans_.size();
    reply_.reserve(kReplyHeaderWords + (kEntryWords + 2) * entries);
    reply_.resize(kReplyHeaderWords + kEntryWords * entries);
  }

  std::vector<uint32_t> run() {
    checkArgument(budget_.lateCount <= plans_.size(), "a request has too few plans");
    static_assert(Outcome::Matches == Outcome{}, "an entry that is never set has no matches");
    for (size_t shard = 0; shard < parts_.size(); ++shard) {
      const size_t count = plans_.size() - (shard < budget_.firstLateShard ? budget_.lateCount : 0);
      searchShard(parts_[shard], std::span(plans_).first(count), shard * plans_.size());
    }
    reply_[0] = static_cast<uint32_t>(std::min<uint64_t>(effortAsked_, UINT32_MAX));
    reply_[1] = static_cast<uint32_t>(branches_);
    return std::move(reply_);
  }

 private:
  struct Accepted {
    size_t entry;
    uint32_t settled;
  };

  // The payload is whatever is appended next.
  void setEntry(size_t entry, Outcome outcome, uint32_t count) {
    uint32_t* words = &reply_[kReplyHeaderWords + kEntryWords * entry];
    words[0] = static_cast<uint32_t>(outcome);
    words[1] = count;
    words[2] = static_cast<uint32_t>(reply_.size());
  }

  // For a count, proven rows need no walk: takes them out of the records and returns how many matches they are.
  static uint32_t settleProven(const Shard& shard, std::span<uint32_t>& records, uint32_t stride) {
    uint32_t settled = 0;
    size_t kept = 0;
    for (size_t at = 0; at < records.size(); at += stride) {
      const Candidates::Record record{&records[at]};
      if (record.proven()) {
        settled += record.rows().size() - shard.foreignRowsIn(record.rows());
      } else {
        std::memmove(&records[kept], &records[at], stride * sizeof(uint32_t));
        kept += stride;
      }
    }
    records = records.first(kept);
    return settled;
  }

  uint64_t effortOf(const Candidates& candidates) const {
    uint64_t effort = 0;
    candidates.forEach([&](Candidates::Record record) {
      effort +=
          uint64_t{record.rows().size()} * (record.proven() ? budget_.provenEffort : candidates.plan.candidateEffort());
    });
    return effort;
  }

  void searchShard(const Part& part, std::span<const Plan> plans, size_t firstEntry) {
    FoundRanges found = findRanges(part, plans, budget_.branches - std::min<size_t>(branches_, budget_.branches));
    branches_ += found.branches;
    std::vector<Candidates> toVerify;
    std::vector<Accepted> accepted;
    toVerify.reserve(plans.size());
    accepted.reserve(plans.size());
    for (size_t i = 0; i < plans.size(); ++i) {
      if (found.plans[i].abandoned) {
        setEntry(firstEntry + i, Outcome::Abandoned, 0);
        continue;
      }
      const uint32_t stride = Candidates::strideFor(plans[i], part.resident != nullptr);
      auto records = std::span(found.records).subspan(found.plans[i].at, found.plans[i].size);
      const uint32_t settled = budget_.countOnly ? settleProven(*part.shard, records, stride) : 0;
      const Candidates candidates(plans[i], records, stride);
      const uint64_t effort = effortOf(candidates);
      const bool allowed = effort <= plans[i].allowance();
      effortAsked_ += allowed ? effort : 0;
      if (allowed && effort <= effortLeft_) {
        effortLeft_ -= effort;
        toVerify.push_back(candidates);
        accepted.push_back({firstEntry + i, settled});
      } else {
        setEntry(firstEntry + i, Outcome::Ranges, settled);
        reply_.insert(reply_.end(), {static_cast<uint32_t>(records.size()), stride});
        reply_.insert(reply_.end(), records.begin(), records.end());
      }
    }
    report(verify(part, toVerify), accepted);
  }

  void report(Matches matches, std::span<const Accepted> accepted) {
    if (!budget_.countOnly) reply_.reserve(reply_.size() + matches.starts.size());
    std::span<uint32_t> rest(matches.starts);
    for (size_t i = 0; i < accepted.size(); ++i) {
      setEntry(accepted[i].entry, Outcome::Matches, matches.counts[i] + accepted[i].settled);
      if (budget_.countOnly) continue;
      const std::span<uint32_t> starts = rest.first(matches.counts[i]);
      rest = rest.subspan(starts.size());
      sortStarts(starts, scratch_);
      reply_.insert(reply_.end(), starts.begin(), starts.end());
    }
  }

  const Parts& parts_;
  const Budget& budget_;
  std::vector<Plan> plans_;
  std::vector<uint32_t> reply_, scratch_;
  uint64_t effortLeft_, effortAsked_ = 0;
  size_t branches_ = 0;
};

}  // namespace

std::vector<uint32_t> search(const Parts& parts, Words plans, const Budget& budget) {
  return BatchSearch(parts, plans, budget).run();
}

std::vector<uint32_t> verifyRanges(const Part& part, Words planWords, Words records) {
  const Plan plan = Plan::take(planWords);
  const Candidates candidates(plan, records, Candidates::strideFor(plan, part.resident != nullptr));
  checkArgument(records.size() % candidates.stride == 0, "a record is cut short");
  candidates.forEach([&](Candidates::Record record) {
    checkArgument(record.rows().first <= record.rows().end && record.rows().end <= part.shard->csa.rows(),
                  "a range leaves its shard");
  });
  return verify(part, std::span(&candidates, 1)).starts;
}

void sortStarts(std::span<uint32_t> starts, std::vector<uint32_t>& scratch) {
  constexpr unsigned kDigitBits = 9, kDigits = 3, kDigitMask = (1U << kDigitBits) - 1;
  static_assert(kMaxShardSize <= 1U << (kDigitBits * kDigits));
  if (starts.size() < 64) return std::sort(starts.begin(), starts.end());

  std::array<std::array<uint32_t, kDigitMask + 1>, kDigits> offsets{};
  if (scratch.size() < starts.size()) scratch.resize(starts.size());
  std::span<uint32_t> from = std::span(scratch).first(starts.size()), to = starts;
  for (size_t i = 0; i < starts.size(); ++i) {
    const uint32_t start = from[i] = starts[i];
    for (unsigned digit = 0; digit < kDigits; ++digit) ++offsets[digit][(start >> (digit * kDigitBits)) & kDigitMask];
  }
  for (unsigned digit = 0; digit < kDigits; ++digit, std::swap(from, to)) {
    uint32_t total = 0;
    for (uint32_t& offset : offsets[digit]) total += std::exchange(offset, total);
    for (const uint32_t start : from) to[offsets[digit][(start >> (digit * kDigitBits)) & kDigitMask]++] = start;
  }
}

}  // namespace smi
