#include "nearest/nearest_search.hpp"

#include "base/bytes.hpp"
#include "base/error.hpp"

namespace smi {
namespace {

struct PatternRules {
  double byMoves, limit, minScore, overlap, excludedFrom, excludedTo, minRange, minRelativeRange;
  double byTime, from, to, endsFrom, rangesFrom, rangesTo, byLastAlone, follows;
  // Counts the lengths of a Contest from 1. A pattern with 0 has a Ranking.
  double placeInContest;
};

constexpr size_t kRuleFields = sizeof(PatternRules) / sizeof(double);

int64_t wholeRule(double number) {
  checkArgument(number >= 0 && number <= 0x1p54, "a rule is out of range");
  return static_cast<int64_t>(number);
}

}  // namespace

NearestSearch::NearestSearch(std::span<const double> patterns, std::span<const double> rules,
                             std::span<const double> ranges, bool isAlone)
    : ranges_(ranges.begin(), ranges.end()) {
  for (; !patterns.empty(); rules = rules.subspan(kRuleFields)) {
    const auto length = static_cast<size_t>(wholeRule(patterns[0]));
    checkArgument(length < patterns.size() && rules.size() >= kRuleFields, "a pattern is cut short");
    const auto own = loadUnaligned<PatternRules>(reinterpret_cast<const uint8_t*>(rules.data()));
    const auto from = static_cast<size_t>(wholeRule(own.rangesFrom)), to = static_cast<size_t>(wholeRule(own.rangesTo));
    checkArgument(from <= to && to <= ranges_.size() && (to - from) % 2 == 0, "a pattern's ranges are cut short");
    const WindowFilter filter{{own.minRange, own.minRelativeRange},
                              wholeRule(own.excludedFrom),
                              wholeRule(own.excludedTo),
                              std::span(ranges_).subspan(from, to - from),
                              own.byLastAlone != 0,
                              own.byTime != 0,
                              own.from,
                              own.to,
                              own.endsFrom};
    const auto limit = static_cast<uint64_t>(wholeRule(own.limit));
    checkArgument(wholeRule(own.overlap) <= static_cast<int64_t>(Overlap::kFirst), "a rule is out of range");
    const auto overlap = static_cast<Overlap>(wholeRule(own.overlap));
    Contestant& contestant = contestants_.emplace_back(patterns.subspan(1, length), own.byMoves != 0, filter);
    if (own.placeInContest == 0) {
      auto ranking = std::make_unique<Ranking>(static_cast<uint32_t>(length), contestant.norm(),
                                               RankingRules{limit, own.minScore, overlap == Overlap::kAll, isAlone});
      writers_.emplace_back(ranking.get());
      contestant.keeper = std::move(ranking);
    } else {
      if (own.placeInContest == 1 || contests_.empty())
        writers_.emplace_back(
            &contests_.emplace_back(ContestRules{limit, own.minScore, overlap, own.follows != 0, isAlone}));
      contestant.keeper = contests_.back().enter(static_cast<uint32_t>(length), contestant.norm());
    }
    patterns = patterns.subspan(1 + length);
  }
}

std::vector<double> NearestSearch::results() {
  std::vector<double> numbers;
  for (const auto& writer : writers_) std::visit([&](auto* each) { each->writeResults(numbers); }, writer);
  return numbers;
}

}  // namespace smi
