// Our kernels against an sdsl::csa_wt with none of our policies, built by sdsl from the same order component.
#include <cstdio>
#include <random>
#include <sdsl/suffix_arrays.hpp>

#include "kernels/kernels.hpp"
#include "plans.hpp"
#include "search/backward_search.hpp"
#include "shard/builder.hpp"
#include "shard/resident.hpp"

using namespace smi;

namespace {

using StockCsa = sdsl::csa_wt<sdsl::wt_huff<>>;
using Range = std::pair<uint64_t, uint64_t>;  // the first row, and the one after the last
using Random = std::mt19937;

constexpr uint32_t kNoSymbol = 256;

int passed = 0, failed = 0;

void expect(bool holds, const std::string& label, const char* what) {
  ++(holds ? passed : failed);
  if (!holds) std::printf("FAILED: %s: %s\n", label.c_str(), what);
}

struct Series {
  const char* name;
  std::vector<int32_t> values;
  size_t secondStart = 0;  // of a second series, if there is one
};

std::vector<Series> allSeries(Random& random) {
  const auto made = [](size_t length, auto next) {
    std::vector<int32_t> values(length);
    for (size_t i = 1; i < length; ++i) values[i] = next(values[i - 1]);
    return values;
  };
  const auto below = [&](unsigned bound) { return static_cast<int32_t>(random() % bound); };
  const auto walk = [&](int32_t last) { return last + below(41) - 20; };
  return {{"walk", made(20'000, walk)},
          {"noise", made(4096, [&](int32_t) { return below(1000); })},
          {"ties", made(3001, [&](int32_t) { return below(3); })},
          {"periodic", made(1023, [](int32_t last) { return (last + 3) % 7; })},
          {"flat", std::vector<int32_t>(500, 7)},
          {"one value", {7}},
          {"two series", made(3000, walk), 1234}};
}

// Equation 2, doubled.
std::string orderComponent(const Series& series, unsigned window) {
  const std::vector<int32_t>& values = series.values;
  std::string text(values.size(), 1);
  for (size_t i = 0; i < values.size(); ++i) {
    int32_t predecessor = INT32_MIN;
    for (size_t back = std::min<size_t>(i, window - 1); back >= 1; --back) {
      if (values[i - back] > values[i] || values[i - back] < predecessor) continue;
      predecessor = values[i - back];
      text[i] = static_cast<char>(2 * back + (predecessor < values[i] ? 1 : 0));
    }
  }
  if (series.secondStart > 0) text[series.secondStart] = static_cast<char>(2 * window);
  return text;
}

// The symbols allowed at each position of a window. Position 0 is never searched for.
struct Query {
  std::vector<uint32_t> low, high, outsideFrom;
  uint32_t fixedFrom;

  std::vector<uint32_t> planWords(unsigned window) const {
    std::vector<uint32_t> words = risingPlan(static_cast<uint32_t>(low.size()), window);
    Words rest = words;
    const auto sets = static_cast<size_t>(Plan::take(rest).symbolSets() - words.data());
    words[1] = fixedFrom;
    for (size_t i = 0; i < low.size(); ++i) words[sets + i] = low[i] | high[i] << 8 | outsideFrom[i] << 16;
    return words;
  }
};

// Mostly the text's own symbols, so that it is found.
Query randomQuery(const std::string& text, unsigned window, bool pointsOutside, Random& random) {
  const auto anySymbol = [&] { return static_cast<uint32_t>(1 + random() % (2 * window - 1)); };
  const auto length = static_cast<uint32_t>(2 + random() % (random() % 4 == 0 ? 40 : 8));
  Query query{{}, {}, {}, static_cast<uint32_t>(1 + random() % std::min(length, 5U))};
  const size_t start = random() % text.size();
  for (uint32_t i = 0; i < length; ++i) {
    const auto own = static_cast<uint8_t>(text[(start + i) % text.size()]);
    const bool fixed = i >= query.fixedFrom;
    query.low.push_back(own == 2 * window || random() % 30 == 0 ? anySymbol() : own);
    query.high.push_back(fixed ? query.low[i] : anySymbol());
    query.outsideFrom.push_back(fixed || !pointsOutside ? kNoSymbol : anySymbol());
  }
  return query;
}

std::vector<Range> stockRanges(const StockCsa& stock, const Query& query, unsigned window) {
  std::vector<Range> ranges{{0, stock.size()}};
  for (size_t position = query.low.size() - 1; position >= 1; --position) {
    std::vector<Range> next;
    for (uint32_t symbol = 1; symbol < 2 * window; ++symbol) {
      if (symbol != query.low[position] && symbol != query.high[position] && symbol < query.outsideFrom[position])
        continue;
      for (const auto& [from, to] : ranges) {
        uint64_t first = 0, last = 0;
        if (sdsl::backward_search(stock, from, to - 1, static_cast<uint8_t>(symbol), first, last) > 0)
          next.emplace_back(first, last + 1);
      }
    }
    ranges = std::move(next);
  }
  std::sort(ranges.begin(), ranges.end());
  return ranges;
}

// What sdsl says of one text. It holds for every B and every kernel.
struct Expected {
  std::vector<uint32_t> positions;
  std::vector<std::vector<uint32_t>> rangePlans, countPlans;
  std::vector<std::vector<Range>> ranges;
  std::vector<uint64_t> counts;
};

Expected askSdsl(const std::string& text, unsigned window, Random& random) {
  StockCsa stock;
  sdsl::construct_im(stock, text, 1);
  Expected expected;
  for (uint64_t row = 0; row < stock.size(); ++row) expected.positions.push_back(static_cast<uint32_t>(stock[row]));
  for (int i = 0; i < 100; ++i) {
    const Query inside = randomQuery(text, window, false, random), outside = randomQuery(text, window, true, random);
    expected.rangePlans.push_back(inside.planWords(window));
    expected.ranges.push_back(stockRanges(stock, inside, window));
    expected.countPlans.push_back(outside.planWords(window));
    expected.counts.push_back(0);
    for (const auto& [from, to] : stockRanges(stock, outside, window)) expected.counts.back() += to - from;
  }
  return expected;
}

std::shared_ptr<const Shard> build(const Series& series, unsigned window, uint32_t blockSize, const Workers& workers) {
  const ValueSpan values{ValueType::Int32, series.values.data(), series.values.size()};
  Staging staging;
  if (series.secondStart > 0) staging.append(values.slice(0, series.secondStart), true);
  staging.append(values.slice(series.secondStart, values.size), true);
  ShardBuilder builder(std::move(staging), {static_cast<uint32_t>(values.size), window, blockSize});
  builder.encode(workers);
  builder.sort(workers);
  return builder.assemble(workers);
}

Plan planIn(Words words) { return Plan::take(words); }

// The skip table and Phases 1 and 2, for `together` plans at a time.
std::vector<std::vector<Range>> ourRanges(const Part& part, const Expected& expected, size_t together) {
  std::vector<Plan> plans;
  plans.reserve(expected.rangePlans.size());
  for (const std::vector<uint32_t>& words : expected.rangePlans) plans.push_back(planIn(words));
  std::vector<std::vector<Range>> ranges(plans.size());
  for (size_t first = 0; first < plans.size(); first += together) {
    const FoundRanges found = findRanges(part, std::span(plans).subspan(first, together), SIZE_MAX);
    for (size_t i = 0; i < together; ++i) {
      const Plan& plan = plans[first + i];
      std::vector<Range>& own = ranges[first + i];
      const Words records = Words(found.records).subspan(found.plans[i].at, found.plans[i].size);
      Candidates(plan, records, Candidates::strideFor(plan, false)).forEach([&](Candidates::Record record) {
        own.emplace_back(record.rows().first, record.rows().end);
      });
      std::sort(own.begin(), own.end());
    }
  }
  return ranges;
}

// As Phase 3 finds them: a sample, plus the steps that it took to reach it.
bool walksAgree(const Shard& shard, const std::vector<uint32_t>& positions) {
  const uint32_t rows = shard.csa.rows(), room = shard.blockSize() + 2, stride = 1 + rows / 2000;
  std::vector<Walker> walkers;
  for (uint32_t row = 0, stop = 0; row < rows; row += stride, stop += room)
    walkers.push_back({row, stop + room - 1, stop});
  std::vector<uint8_t> symbols(walkers.size() * room);
  kernels().walkToMarks(shard.csa, walkers, symbols.data());
  for (size_t i = 0; i < walkers.size(); ++i) {
    const uint32_t sample = shard.csa.samples().block(walkers[i].position) * shard.blockSize();
    const uint32_t steps = walkers[i].stop + room - 1 - walkers[i].next;
    if ((sample + steps) % rows != positions[i * stride]) return false;
  }
  return true;
}

void compare(const std::shared_ptr<const Shard>& shard, const Expected& expected, const std::string& label,
             const Workers& workers) {
  const Part part{shard, nullptr};
  for (const size_t together : {size_t{1}, expected.ranges.size()})
    expect(ourRanges(part, expected, together) == expected.ranges, label, "rows are backward_search's");

  std::vector<uint64_t> counts;
  counts.reserve(expected.countPlans.size());
  for (const std::vector<uint32_t>& words : expected.countPlans)
    counts.push_back(countRows(*shard, planIn(words), 1, workers.cancellation));
  expect(counts == expected.counts, label, "counts with symbols that point before the window are backward_search's");

  expect(walksAgree(*shard, expected.positions), label, "walks end at csa[row]");
  const auto resident = shard->resident(workers);
  const uint32_t* suffixes = resident->suffixes.data();
  expect(std::equal(expected.positions.begin(), expected.positions.end(), suffixes, suffixes + shard->csa.rows()),
         label, "the resident suffix array is csa[row]");
}

}  // namespace

int main() try {
  Random random(1);
  const Cancellation cancellation;
  const Workers workers{1, cancellation};
  size_t queries = 0, found = 0;
  for (const Series& series : allSeries(random)) {
    for (const unsigned window : {2U, 3U, 6U, 12U, 128U}) {
      if (series.secondStart > 0 && window == kMaxWindow) continue;
      const Expected expected = askSdsl(orderComponent(series, window), window, random);
      queries += expected.ranges.size();
      for (const std::vector<Range>& ranges : expected.ranges) found += ranges.empty() ? 0 : 1;
      for (const std::string& kernel : supportedKernels()) {
        selectKernels(kernel);
        for (const uint32_t blockSize : {4U, 32U, 100U}) {
          const std::string label = std::string(series.name) + ", q = " + std::to_string(window) +
                                    ", B = " + std::to_string(blockSize) + ", " + kernel;
          compare(build(series, window, blockSize, workers), expected, label, workers);
        }
      }
    }
  }
  expect(2 * found > queries && found < queries, "the queries", "most are found, and some are not");
  std::printf("stock csa_wt, on %zu kernels: %d passed, %d failed\n", supportedKernels().size(), passed, failed);
  return failed == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::printf("FAILED: %s\n", error.what());
  return 1;
}
