#include "search/backward_search.hpp"

#include "kernels/kernels.hpp"
#include "shard/resident.hpp"

namespace smi {
namespace {

// Ranges waiting for their next tree level. Taking the newest first bounds the stack, and keeps their lines in cache.
class Frontier {
 public:
  explicit Frontier(const Shard& shard) : shard_(shard) { waiting_.reserve(32); }

  void push(RowRange rows, const Plan& plan, uint32_t owner, uint32_t position, uint32_t trail) {
    waiting_.push_back({rows, plan.symbols(position), kRoot, owner, position, trail});
  }

  // Calls arrive(cursor) for each range that a step leaves; it may push that range again.
  template <class Arrive>
  void run(const Arrive& arrive) {
    const auto descend = kernels().descend;
    std::array<Cursor, 2 * kInFlight + 1> descending, arrived;  // NOLINT(*-member-init): the kernel fills them
    while (!waiting_.empty()) {
      const size_t taken = std::min(kInFlight, waiting_.size());
      const auto [descendingCount, arrivedCount] =
          descend(shard_.csa, shard_.header.window, std::span(waiting_).last(taken), descending.data(), arrived.data());
      waiting_.resize(waiting_.size() - taken);
      waiting_.insert(waiting_.end(), descending.begin(), descending.begin() + static_cast<ptrdiff_t>(descendingCount));
      for (size_t i = 0; i < arrivedCount; ++i) arrive(arrived[i]);
    }
  }

 private:
  static constexpr size_t kInFlight = 128;

  const Shard& shard_;
  std::vector<Cursor> waiting_;
};

class RangeSearch {
 public:
  RangeSearch(const Part& part, std::span<const Plan> plans, size_t mostBranches)
      : part_(part), plans_(plans), mostBranches_(mostBranches), frontier_(*part.shard), branchesOf_(plans.size()) {
    found_.plans.resize(plans.size());
    branches_.reserve(32 + 8 * plans.size());
    finished_.reserve(2 * plans.size());
    branches_.push_back({});
  }

  FoundRanges run() {
    followFixedSymbols();
    frontier_.run([&](const Cursor& cursor) {
      uint32_t trail = cursor.trail;
      if (branch(cursor, trail)) advance(cursor.range, cursor.owner, cursor.position, trail);
    });
    writeRecords();
    return std::move(found_);
  }

 private:
  // One choice among alternatives, and the choice before it. Entry 0 is "none yet".
  struct Branch {
    uint32_t previous;
    uint8_t symbol;
    uint8_t outside;  // how far before the window it points, or 0
    bool anyOutside;
  };

  struct Finished {
    RowRange rows;
    uint32_t owner, position, trail;
  };

  // In a resident shard so few candidates cost less than the steps that might rule them out. A range that leaves Phase
  // 1 early has no place in Phase 2, so the second number is never the smaller.
  struct FewRows {
    uint32_t inPhase1, inPhase2;
  };

  static FewRows fewRowsIn(const Part& part) {
    if (!part.resident) return {0, 0};
    return part.resident->sampleRate == 1 ? FewRows{6, 24} : FewRows{1, 3};
  }

  // Any pattern may make this many choices, and one a position, whatever the others have used up.
  static constexpr uint32_t kFreeBranches = 64;

  void followFixedSymbols() {
    const SkipTable& table = part_.resident ? part_.resident->skipTable : part_.shard->skipTable;
    std::vector<Follower> followers;
    followers.reserve(plans_.size());
    for (const Plan& plan : plans_) {
      const uint32_t skipped = std::min(table.depth(), plan.length() - plan.fixedFrom());
      const uint32_t* sets = plan.symbolSets();
      followers.push_back(
          {{table.entryFor(plan, skipped), 0}, sets + plan.length() - skipped, sets + plan.fixedFrom()});
    }
    // In a loop of their own, the misses overlap.
    for (Follower& follower : followers) follower.range = table[follower.range.first];
    kernels().follow(part_.shard->csa, followers, fewRows_.inPhase1);
    for (uint32_t owner = 0; owner < plans_.size(); ++owner) {
      const Plan& plan = plans_[owner];
      const Follower& follower = followers[owner];
      found_.plans[owner].abandoned = plan.length() == 1;
      if (plan.length() > 1 && follower.range.size() > 0)
        advance(follower.range, owner, static_cast<uint32_t>(follower.position - plan.symbolSets()), 0);
    }
  }

  // The rows stand for `position`.
  void advance(RowRange rows, uint32_t owner, uint32_t position, uint32_t trail) {
    if (position == 1 || rows.size() <= fewRows_.inPhase2) {
      finished_.push_back({rows, owner, position, trail});
    } else {
      frontier_.push(rows, plans_[owner], owner, position - 1, trail);
    }
  }

  bool branch(const Cursor& cursor, uint32_t& trail) {
    const Plan& plan = plans_[cursor.owner];
    if (++branchesOf_[cursor.owner] > kFreeBranches + plan.length() && branches_.size() > mostBranches_) {
      found_.plans[cursor.owner].abandoned = true;
      return false;
    }
    const uint8_t symbol = cursor.allowed.low();
    const SymbolSet set = plan.symbols(cursor.position);
    const auto outside = static_cast<uint8_t>(symbol >= set.outsideFrom() ? symbol / 2 - cursor.position : 0);
    if (contradicts(set, outside, trail)) return false;
    branches_.push_back({trail, symbol, outside, branches_[trail].anyOutside || outside > 0});
    trail = static_cast<uint32_t>(branches_.size() - 1);
    return true;
  }

  bool contradicts(SymbolSet set, uint8_t outside, uint32_t trail) const {
    for (unsigned distance = 1; distance <= SymbolSet::kCoverage && branches_[trail].anyOutside; ++distance) {
      const Branch& later = branches_[trail];
      if (later.outside > 0 && outside == (set.covers(distance) ? 0 : later.outside)) return true;
      trail = later.previous;
    }
    return false;
  }

  void writeRecords() {
    const bool resident = part_.resident != nullptr;
    std::erase_if(finished_, [&](const Finished& range) { return found_.plans[range.owner].abandoned; });
    for (const Finished& range : finished_)
      found_.plans[range.owner].size += Candidates::strideFor(plans_[range.owner], resident);
    size_t total = 0;
    for (FoundRanges::PerPlan& plan : found_.plans) {
      plan.at = total;
      total += std::exchange(plan.size, 0);
    }
    found_.records.resize(total);
    found_.branches = branches_.size();

    for (const Finished& range : finished_) {
      const Plan& plan = plans_[range.owner];
      FoundRanges::PerPlan& place = found_.plans[range.owner];
      uint32_t* record = &found_.records[place.at + place.size];
      place.size += Candidates::strideFor(plan, resident);
      const bool proven = plan.provable() && range.position == 1 && !branches_[range.trail].anyOutside;
      record[0] = range.rows.first;
      record[1] = range.rows.end;
      record[2] = range.position | (proven ? Candidates::kProvenBit : 0);
      if (resident) continue;
      auto* symbols = reinterpret_cast<uint8_t*>(record + Candidates::kHeaderWords);
      for (uint32_t trail = range.trail; trail != 0; trail = branches_[trail].previous)
        *symbols++ = branches_[trail].symbol;
    }
  }

  const Part& part_;
  std::span<const Plan> plans_;
  size_t mostBranches_;
  FewRows fewRows_ = fewRowsIn(part_);
  Frontier frontier_;
  std::vector<uint32_t> branchesOf_;
  std::vector<Branch> branches_;
  std::vector<Finished> finished_;
  FoundRanges found_;
};

}  // namespace

FoundRanges findRanges(const Part& part, std::span<const Plan> plans, size_t mostBranches) {
  return RangeSearch(part, plans, mostBranches).run();
}

uint64_t countRows(const Shard& shard, const Plan& plan, uint32_t downTo, const Cancellation& cancellation) {
  checkArgument(downTo >= 1, "a window's first symbol is never searched for");
  if (downTo >= plan.length()) return shard.header.owned;
  uint64_t rows = 0;
  Frontier frontier(shard);
  frontier.push({0, shard.csa.rows()}, plan, 0, plan.length() - 1, 0);
  frontier.run([&](const Cursor& cursor) {
    cancellation.poll();
    if (cursor.position > downTo) return frontier.push(cursor.range, plan, 0, cursor.position - 1, 0);
    // The paper counts the first value's row, and drops it in Phase 3.
    const bool holdsFirstValue = shard.csa.rowOfFirstValue() - cursor.range.first < cursor.range.size();
    rows += cursor.range.size() - shard.foreignRowsIn(cursor.range) + (holdsFirstValue ? 1 : 0);
  });
  return rows;
}

}  // namespace smi
