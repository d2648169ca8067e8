#include "nearest/nearest_search.hpp"

#include "base/bytes.hpp"
#include "base/error.hpp"

namespace smi {
namespace {

struct PatternRules {
  double byMoves, limit, minScore, overlap, excludedFrom, excludedTo, minRange, minRelativeRange;
  double byTime, from, to, endsFrom, rangesFrom, rangesTo;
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
                              own.byTime != 0,
                              own.from,
                              own.to,
                              own.endsFrom};
    const RankingRules ranking{static_cast<uint64_t>(wholeRule(own.limit)), own.minScore, own.overlap != 0, isAlone};
    contestants_.emplace_back(patterns.subspan(1, length), own.byMoves != 0, ranking, filter);
    patterns = patterns.subspan(1 + length);
  }
}

std::vector<double> NearestSearch::results() {
  std::vector<double> numbers;
  for (Contestant& contestant : contestants_) {
    Ranking& ranking = contestant.ranking;
    const std::vector<Scored> best = ranking.results();
    numbers.push_back(ranking.isPutOff() ? -1 : static_cast<double>(best.size()));
    double score = 1;
    for (size_t i = 0; i < best.size(); ++i) {
      // Equal scores from different sums could round apart.
      const bool tied = i > 0 && !ranksBefore({0, best[i - 1].dot, best[i - 1].norm}, {0, best[i].dot, best[i].norm});
      if (!tied) score = std::clamp(ranking.scoreOf(best[i]), -1.0, score);
      numbers.insert(numbers.end(), {static_cast<double>(best[i].position), score});
    }
  }
  return numbers;
}

}  // namespace smi
