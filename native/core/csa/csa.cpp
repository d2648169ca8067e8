#include "csa/csa.hpp"

#include <numeric>

#include "csa/sdsl_policies.hpp"

namespace smi {

struct Csa::Sdsl {
  SymbolCounts counts;
  SdslCsa csa;
};

namespace {

void writeCounts(Bytes& out, const SymbolCounts& counts) {
  appendVarint(out, static_cast<uint32_t>(counts.size()));
  for (const uint64_t count : counts) appendVarint(out, static_cast<uint32_t>(count));
}

SymbolCounts readCounts(ByteReader& in, uint32_t rows, unsigned window) {
  const uint32_t size = in.varint();
  checkFile(size >= 2 && size <= std::min(breakSymbol(window) + 1, kSymbolCount), "a symbol does not fit the window");
  SymbolCounts counts(size);
  for (uint64_t& count : counts) count = in.varint();
  checkFile(counts[kSentinel] == 1 && std::accumulate(counts.begin(), counts.end(), uint64_t{0}) == rows,
            "the symbol counts do not add up");

  ByteReader ahead = in;
  const auto symbolsUsed =
      static_cast<uint64_t>(std::count_if(counts.begin(), counts.end(), [](uint64_t n) { return n > 0; }));
  checkFile(
      ahead.fixed<uint64_t>() == rows && ahead.fixed<uint64_t>() == symbolsUsed && ahead.fixed<uint32_t>() >= rows,
      "the wavelet tree has the wrong size");
  return counts;
}

// The Burrows-Wheeler transform. Row 0 is the empty suffix, so suffixes[i] is row i + 1.
Pages<uint8_t> transform(const Pages<uint8_t>& text, const Pages<int32_t>& suffixes, uint32_t blockSize,
                         const Workers& workers, std::vector<Sample>& samples) {
  constexpr size_t kSlice = size_t{1} << 17, kPrefetchDistance = 64;
  const size_t length = text.size();
  Pages<uint8_t> last(length + 1);
  last[0] = text[length - 1];
  if (length % blockSize == 0) samples.push_back({0, static_cast<uint32_t>(length / blockSize)});

  std::vector<std::vector<Sample>> found(divideRoundingUp(length, kSlice));
  workers.forEach(found.size(), [&](size_t slice) {
    for (size_t i = slice * kSlice; i < std::min(length, (slice + 1) * kSlice); ++i) {
      prefetch(&text[static_cast<size_t>(suffixes[std::min(i + kPrefetchDistance, length - 1)])]);
      const auto position = static_cast<uint32_t>(suffixes[i]);
      last[i + 1] = position == 0 ? kSentinel : text[position - 1];
      if (position % blockSize == 0) found[slice].push_back({static_cast<uint32_t>(i + 1), position / blockSize});
    }
  });
  samples.reserve(length / blockSize + 1);
  for (const std::vector<Sample>& part : found) samples.insert(samples.end(), part.begin(), part.end());
  return last;
}

}  // namespace

// csa_wt's own constructor works through files, so its parts are built here and then loaded into it.
Bytes Csa::assemble(Pages<uint8_t> text, Pages<int32_t> suffixes, uint32_t blockSize, const Workers& workers) {
  std::vector<Sample> samples;
  const Pages<uint8_t> last = transform(text, suffixes, blockSize, workers, samples);
  text = {};
  suffixes = {};

  Bytes section, tree, sampling;
  workers.forEach(2, [&](size_t part) {
    if (part == 0) {
      CsaOutput out(appendingTo(tree));
      WaveletTree(last.data(), last.data() + last.size()).serialize(out);
      return;
    }
    SymbolCounts counts;
    sdsl::calculate_character_occurences(last.data(), last.data() + last.size(), counts);
    writeCounts(section, counts);
    Samples::write(appendingTo(sampling), samples, blockSize);
  });
  section.reserve(section.size() + tree.size() + sampling.size());
  section.insert(section.end(), tree.begin(), tree.end());
  section.insert(section.end(), sampling.begin(), sampling.end());
  return section;
}

Csa::Csa(ByteSpan section, uint32_t length, unsigned window, uint32_t blockSize, const Workers& workers)
    : sdsl_(std::make_unique<Sdsl>()), rows_(length + 1) {
  ByteReader bytes(section);
  sdsl_->counts = readCounts(bytes, rows_, window);
  CsaInput in(bytes, sdsl_->counts, rows_, blockSize);
  sdsl_->csa.load(static_cast<std::istream&>(in));
  workers.forEach(in.unpacking.size(), [&](size_t part) { in.unpacking[part](); });
  bytes.finish();

  const WaveletTree& tree = sdsl_->csa.wavelet_tree;
  bits_ = &tree.bv;
  samples_ = &sdsl_->csa.sa_sample;
  tabulateTree(window);
  tabulateCodes(kRoot, {0, 0});
  estimates_ = RankEstimates(*bits_);

  // That row is the one preceded by the sentinel.
  for (uint32_t stride = std::bit_floor(rows_); stride > 0; stride /= 2)
    if (rowOfFirstValue_ + stride < rows_ && tree.rank(rowOfFirstValue_ + stride, kSentinel) == 0)
      rowOfFirstValue_ += stride;
}

Csa::~Csa() = default;

// Also checks that each node has the ones that the counts promise. Then every step from a row lands on a row.
void Csa::tabulateTree(unsigned window) {
  const SdslCsa& csa = sdsl_->csa;
  const WaveletTree& tree = csa.wavelet_tree;
  const auto rowsUnder = [&](uint16_t node) {
    return tree.is_leaf(node) ? sdsl_->counts[tree.sym(node)] : tree.size(node);
  };

  std::vector<uint16_t> nodes{tree.root()};
  std::vector<uint64_t> starts{0, rows_};
  for (size_t i = 0; i < nodes.size(); ++i) {
    checkFile(starts[i + 1] <= bits_->size(), "the wavelet tree ends early");
    const auto start = static_cast<uint32_t>(starts[i]);
    const uint32_t onesBefore = bits_->rank(start);
    const std::array<uint16_t, 2> children = tree.expand(nodes[i]);
    checkFile(bits_->rank(static_cast<uint32_t>(starts[i + 1])) - onesBefore == rowsUnder(children[1]),
              "the wavelet tree disagrees with the symbol counts");
    for (const unsigned bit : {0U, 1U}) {
      const uint16_t child = children[bit];
      const uint32_t before = bit == 1 ? onesBefore : start - onesBefore;
      if (tree.is_leaf(child)) {
        const uint8_t symbol = tree.sym(child);
        edges_.push_back({static_cast<uint32_t>(csa.C[csa.char2comp[symbol]]) - before, kRoot, symbol, 1});
      } else {
        edges_.push_back({static_cast<uint32_t>(starts.back()) - before, static_cast<uint16_t>(nodes.size()), 0, 0});
        nodes.push_back(child);
        starts.push_back(starts.back() + rowsUnder(child));
      }
    }
  }
  checkFile(starts.back() == bits_->size(), "the wavelet tree has bits left over");

  sides_.resize(nodes.size());
  for (size_t i = edges_.size(); i-- > 0;) {
    Edge& edge = edges_[i];
    for (unsigned symbol = 0; symbol < kSymbolCount; ++symbol) {
      if (edge.isLeaf != 0 ? symbol != edge.symbol : sides_[edge.node][symbol] == 0) continue;
      sides_[i / 2][symbol] = static_cast<uint8_t>(1 + i % 2);
      if (symbol != breakSymbol(window)) edge.symbol = static_cast<uint8_t>(symbol);
    }
  }
  edges_.insert(edges_.end(), {edges_[0], edges_[1]});
}

void Csa::tabulateCodes(unsigned node, Code above) {
  for (const uint32_t bit : {0U, 1U}) {
    const Edge edge = edges_[2 * node + bit];
    const Code code{above.bits | (bit << above.length), above.length + 1};
    if (edge.isLeaf != 0) {
      codes_[edge.symbol] = code;
    } else if (code.length < Code::kLongest) {
      tabulateCodes(edge.node, code);
    }
  }
}

void Csa::writeSection(const ByteSink& sink) const {
  Bytes counts;
  writeCounts(counts, sdsl_->counts);
  sink(counts);
  CsaOutput out(sink);
  sdsl_->csa.serialize(out);
}

size_t Csa::memoryBytes() const {
  return sizeof(Sdsl) + bits_->memoryBytes() + samples_->memoryBytes() + estimates_.memoryBytes() +
         sides_.size() * kSymbolCount;
}

uint32_t Csa::stepBack(uint32_t row) const { return static_cast<uint32_t>(sdsl_->csa.lf[row]); }

uint32_t Csa::positionOf(uint32_t row) const { return static_cast<uint32_t>(sdsl_->csa[row]); }

}  // namespace smi
