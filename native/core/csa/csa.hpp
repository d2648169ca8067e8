#pragma once

#include <array>
#include <memory>

#include "base/parallel.hpp"
#include "csa/samples.hpp"
#include "csa/symbols.hpp"

namespace smi {

// One way down from a node of the wavelet tree.
struct Edge {
  uint32_t shift;
  uint16_t node;   // where the walk goes on: the root, after a leaf
  uint8_t symbol;  // the largest below, a break aside; at a leaf, the leaf's own
  uint8_t isLeaf;

  // Where a bit position leads, given the ones before it. The root's bits come first, so from a leaf this is a row
  // (LF).
  uint32_t follow(uint32_t bit, uint32_t position, uint32_t ones) const {
    const uint32_t zeros = position - ones;
    return zeros + ((ones - zeros) & (0 - bit)) + shift;
  }
};

constexpr uint16_t kRoot = 0;

// The edges from the root to a symbol's leaf, the first in the lowest bit. A symbol that is absent, or lies deeper than
// kLongest, has a length above that.
struct Code {
  static constexpr uint32_t kLongest = 31;

  uint32_t bits = 0, length = kLongest + 1;
};

// The compressed suffix array of the order component: an sdsl::csa_wt, and tables with which the kernels walk its bits
// for many rows at once. sdsl's headers are slow to compile, so they stay out of this one.
class Csa {
 public:
  // The file section for a text whose suffixes have been sorted.
  static Bytes assemble(Pages<uint8_t> text, Pages<int32_t> suffixes, uint32_t blockSize, const Workers& workers);

  Csa(ByteSpan section, uint32_t length, unsigned window, uint32_t blockSize, const Workers& workers);
  Csa(const Csa&) = delete;
  Csa& operator=(const Csa&) = delete;
  ~Csa();

  void writeSection(const ByteSink& sink) const;
  size_t memoryBytes() const;

  // Plain sdsl queries, for what is not worth a kernel.
  uint32_t stepBack(uint32_t row) const;
  uint32_t positionOf(uint32_t row) const;

  uint32_t rows() const { return rows_; }
  uint32_t rowOfFirstValue() const { return rowOfFirstValue_; }
  const RankedBits& bits() const { return *bits_; }
  const Samples& samples() const { return *samples_; }
  const RankEstimates& estimates() const { return estimates_; }

  // Inner nodes are numbered level by level. Node n leaves by edges[2n] and edges[2n + 1].
  unsigned nodeCount() const { return static_cast<unsigned>(sides_.size()); }
  const Edge* edges() const { return edges_.data(); }

  // A copy of the root under another number, for walks that treat their first visit differently.
  uint16_t entryNode() const { return static_cast<uint16_t>(nodeCount()); }

  // 1 if the symbol lies under the node's left edge, 2 under its right, 0 if under neither.
  unsigned sideOf(unsigned node, uint8_t symbol) const { return sides_[node][symbol]; }

  Code codeOf(uint8_t symbol) const { return codes_[symbol]; }

 private:
  struct Sdsl;

  void tabulateTree(unsigned window);
  void tabulateCodes(unsigned node, Code above);

  std::unique_ptr<Sdsl> sdsl_;
  const RankedBits* bits_ = nullptr;
  const Samples* samples_ = nullptr;
  RankEstimates estimates_;
  std::vector<Edge> edges_;
  std::vector<std::array<uint8_t, kSymbolCount>> sides_;
  std::array<Code, kSymbolCount> codes_;
  uint32_t rows_, rowOfFirstValue_ = 0;
};

}  // namespace smi
