#include "kernels/kernels.hpp"
#include "search/verification.hpp"

namespace smi {
namespace {

// Verifies candidates of any patterns a batch at a time: all walk to their blocks' starts, then all decode.
class Verifier {
 public:
  Verifier(const Shard& shard, std::span<const Candidates> patterns)
      : shard_(shard), patterns_(patterns), kernel_(kernels()), blockSize_(shard.blockSize()) {
    matches_.counts.resize(patterns.size());
  }

  Matches run() {
    for (uint32_t owner = 0; owner < patterns_.size(); ++owner)
      patterns_[owner].forEach([&](Candidates::Record record) { add(owner, record); });
    flush();
    return std::move(matches_);
  }

 private:
  // Its symbols are B for the walk, the last of them the window's first, and then the rest of the window's.
  struct Candidate {
    uint32_t owner, windowAt, block, start;
    uint32_t lead;  // values between the block's start and the window's
    bool matches;
  };

  static constexpr size_t kBatch = 2048, kBatchSymbols = size_t{1} << 20;
  static constexpr size_t kFewCandidates = 2;

  const Plan& planOf(const Candidate& candidate) const { return patterns_[candidate.owner].plan; }

  void add(uint32_t owner, Candidates::Record record) {
    const Plan& plan = patterns_[owner].plan;
    const uint32_t known = record.proven() ? 0 : plan.length() - 1;
    if (known > 0) {
      window_.resize(known);
      std::copy_n(record.symbols(), plan.fixedFrom() - 1, window_.begin());
      for (uint32_t position = plan.fixedFrom(); position <= known; ++position)
        window_[position - 1] = plan.symbols(position).low();
    }
    for (uint32_t row = record.rows().first; row < record.rows().end; ++row) {
      // A row stands for the window's second value, and nothing comes before the series' first.
      if (row == shard_.csa.rowOfFirstValue()) continue;
      const uint32_t windowAt = symbolsUsed_ + blockSize_;
      symbolsUsed_ = windowAt + 1 + known;
      if (symbolsUsed_ > symbols_.size()) symbols_.resize(2 * size_t{symbolsUsed_});
      std::copy_n(window_.data(), known, symbols_.data() + windowAt + 1);
      walkers_.push_back({row, windowAt, windowAt - blockSize_});
      candidates_.push_back({owner, windowAt, 0, 0, 0, record.proven()});
      if (candidates_.size() == kBatch || symbolsUsed_ >= kBatchSymbols) flush();
    }
  }

  void flush() {
    kernel_.walkToMarks(shard_.csa, walkers_, symbols_.data());
    locate();
    decodeAndCompare();
    for (const Candidate& candidate : candidates_) {
      if (!candidate.matches) continue;
      matches_.starts.push_back(candidate.start);
      ++matches_.counts[candidate.owner];
    }
    candidates_.clear();
    walkers_.clear();
    symbolsUsed_ = 0;
  }

  // Leaves in undecided_ the candidates that need their values.
  void locate() {
    undecided_.clear();
    for (const Walker& walker : walkers_) shard_.csa.samples().prefetchBlock(walker.position);
    for (uint32_t i = 0; i < candidates_.size(); ++i) {
      Candidate& candidate = candidates_[i];
      candidate.block = shard_.csa.samples().block(walkers_[i].position);
      candidate.lead = candidate.windowAt - walkers_[i].next - 1;
      candidate.start = candidate.block * blockSize_ + candidate.lead;
      if (candidate.start >= startLimit(shard_, planOf(candidate).length())) {
        candidate.matches = false;
      } else if (!candidate.matches) {
        shard_.deltas.prefetchGroup(candidate.block);
        undecided_.push_back(i);
      }
    }
    for (const uint32_t i : undecided_) shard_.deltas.prefetchRecord(candidates_[i].block);
    for (const uint32_t i : undecided_) shard_.deltas.prefetchCodes(candidates_[i].block);
  }

  uint32_t decodeLength(const Candidate& candidate) const { return candidate.lead + planOf(candidate).length(); }

  // Lanes run as long as their longest, so like lengths go together. The order within the top class does not matter.
  void groupByLength() {
    constexpr uint32_t kClasses = 256;
    const uint32_t shift = bitWidth(blockSize_ / 128);
    const auto classOf = [&](uint32_t i) { return std::min(decodeLength(candidates_[i]) >> shift, kClasses - 1); };
    std::array<uint32_t, kClasses + 1> starts{};
    for (const uint32_t i : undecided_) ++starts[classOf(i) + 1];
    for (uint32_t c = 1; c < kClasses; ++c) starts[c] += starts[c - 1];
    grouped_.resize(undecided_.size());
    for (const uint32_t i : undecided_) grouped_[starts[classOf(i)]++] = i;
    undecided_.swap(grouped_);
  }

  void decodeAndCompare() {
    if (undecided_.size() > kernel_.lanes) groupByLength();
    for (size_t at = 0; at < undecided_.size(); at += kernel_.lanes) {
      const auto group = std::span(undecided_).subspan(at, std::min<size_t>(kernel_.lanes, undecided_.size() - at));
      if (group.size() > kFewCandidates) {
        compareInLanes(group);
      } else {
        for (const uint32_t i : group) compareAlone(candidates_[i]);
      }
    }
  }

  void compareInLanes(std::span<const uint32_t> group) {
    LaneWork work{};
    uint32_t longest = 0;
    for (const uint32_t i : group) {
      const Candidate& candidate = candidates_[i];
      work.block[work.used] = candidate.block;
      work.symbolsAt[work.used] = candidate.windowAt - candidate.lead;
      work.count[work.used++] = decodeLength(candidate);
      longest = std::max(longest, decodeLength(candidate));
    }
    const size_t lanes = kernel_.lanes, symbolsRead = size_t{symbolsUsed_} + longest + 4;
    if (symbols_.size() < symbolsRead) symbols_.resize(symbolsRead);
    if (lanes_.size() < longest * lanes) lanes_ = Pages<int32_t>((longest + size_t{blockSize_}) * lanes);
    std::array<Key, kMostLanes> origins{};
    const uint32_t wide = kernel_.decodeLanes(shard_.deltas, work, symbols_.data(), lanes_.data(), origins.data());
    const Candidate* compared = nullptr;
    uint32_t matching = 0;
    for (size_t lane = 0; lane < group.size(); ++lane) {
      Candidate& candidate = candidates_[group[lane]];
      if (((wide >> lane) & 1) != 0) {
        compareAlone(candidate);
        continue;
      }
      // Grouping puts a frequent pattern's windows at the same rows, and one pass then serves them all.
      if (compared == nullptr || compared->owner != candidate.owner || compared->lead != candidate.lead) {
        matching = kernel_.matchLanes(&lanes_[candidate.lead * lanes], planOf(candidate));
        compared = &candidate;
      }
      candidate.matches = ((matching >> lane) & 1) != 0;
    }
  }

  void compareAlone(Candidate& candidate) {
    keys_.resize(decodeLength(candidate));
    shard_.deltas.decode(candidate.block, &symbols_[candidate.windowAt - candidate.lead], decodeLength(candidate),
                         keys_.data());
    candidate.matches = planOf(candidate).matches(&keys_[candidate.lead]);
  }

  const Shard& shard_;
  std::span<const Candidates> patterns_;
  const Kernels& kernel_;
  const uint32_t blockSize_;
  Matches matches_;
  std::vector<Candidate> candidates_;
  std::vector<Walker> walkers_;
  std::vector<uint32_t> undecided_, grouped_;
  Bytes window_, symbols_;
  uint32_t symbolsUsed_ = 0;
  Pages<int32_t> lanes_;
  std::vector<Key> keys_;
};

}  // namespace

Matches verifyCompressed(const Shard& shard, std::span<const Candidates> patterns) {
  return Verifier(shard, patterns).run();
}

}  // namespace smi
