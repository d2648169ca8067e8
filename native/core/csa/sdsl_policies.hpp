// The policies with which sdsl's csa_wt and wt_huff are instantiated. Their member names are sdsl's.
#pragma once

#include <functional>
#include <sdsl/suffix_arrays.hpp>

#include "csa/samples.hpp"
#include "csa/symbols.hpp"

namespace smi {

using SymbolCounts = std::vector<uint64_t>;

// The stream that csa_wt::load gets. sdsl trusts what it reads, so it reads only two sizes, checked beforehand; each
// policy takes its part through the bounds-checked reader, or derives it from the symbol counts.
class CsaInput : private std::streambuf, public std::istream {
 public:
  CsaInput(ByteReader& bytes, const SymbolCounts& counts, uint32_t rows, uint32_t blockSize)
      : std::istream(this), bytes(bytes), counts(counts), rows(rows), blockSize(blockSize) {
    exceptions(std::ios::badbit | std::ios::failbit);
  }

  static CsaInput& of(std::istream& in) { return static_cast<CsaInput&>(in); }

  ByteReader& bytes;
  const SymbolCounts& counts;
  const uint32_t rows, blockSize;

  // The slow parts of loading, left for the caller to run side by side.
  std::vector<std::function<void()>> unpacking;

 private:
  std::streamsize xsgetn(char* out, std::streamsize count) override {
    std::memcpy(out, bytes.take(static_cast<uint64_t>(count)).data(), static_cast<size_t>(count));
    return count;
  }
};

// The stream that csa_wt::serialize gets.
class CsaOutput : private std::streambuf, public std::ostream {
 public:
  explicit CsaOutput(ByteSink sink) : std::ostream(this), sink_(std::move(sink)) { exceptions(std::ios::badbit); }

  // Lets a policy write its part, and returns the size of that.
  template <class Write>
  static uint64_t writePart(std::ostream& out, const Write& write) {
    uint64_t size = 0;
    write([&](ByteSpan chunk) {
      static_cast<CsaOutput&>(out).sink_(chunk);
      size += chunk.size();
    });
    return size;
  }

 private:
  std::streamsize xsputn(const char* data, std::streamsize count) override {
    sink_({reinterpret_cast<const uint8_t*>(data), static_cast<size_t>(count)});
    return count;
  }

  ByteSink sink_;
};

// A part that the file does not hold.
struct NotStored {
  static uint64_t serialize(std::ostream&, sdsl::structure_tree_node* = nullptr, const std::string& = "") { return 0; }
};

// Search walks backwards only, so it needs no select. Extraction inverts the samples when first used.
struct Absent : NotStored {
  Absent() = default;
  explicit Absent(const void*) {}
  void set_vector(const void*) {}
  void load(std::istream&, const void*) {}
};

struct TreeRank : NotStored {
  explicit TreeRank(const RankedBits* bits = nullptr) : bits(bits) {}
  void set_vector(const RankedBits* to) { bits = to; }
  void load(std::istream&, const RankedBits* to) { bits = to; }
  uint64_t rank(uint64_t position) const { return bits->rank(static_cast<uint32_t>(position)); }
  uint64_t operator()(uint64_t position) const { return rank(position); }

  const RankedBits* bits;
};

struct TreeBits : RankedBits {
  using size_type = uint64_t;
  using value_type = bool;
  using difference_type = ptrdiff_t;
  using rank_1_type = TreeRank;
  using select_1_type = Absent;
  using select_0_type = Absent;

  TreeBits() = default;
  explicit TreeBits(const sdsl::bit_vector& plain) { fill(static_cast<uint32_t>(plain.size()), plain.data()); }

  sdsl::random_access_const_iterator<TreeBits> begin() const { return {this, 0}; }

  uint64_t serialize(std::ostream& out, sdsl::structure_tree_node*, const std::string&) const {
    return CsaOutput::writePart(out, [&](const ByteSink& sink) {
      BitWriter bits;
      bits.put(size(), 32);
      bits.moveTo(sink);
      for (uint32_t position = 0; position < size(); position += 64) {
        bits.put(wordAt(position), 64);
        bits.spillTo(sink);
      }
      bits.moveTo(sink);
    });
  }

  void load(std::istream& in) {
    CsaInput& input = CsaInput::of(in);
    const auto size = input.bytes.fixed<uint32_t>();
    checkFile(size <= INT32_MAX, "the wavelet tree is too large");
    const ByteSpan words = input.bytes.take(8 * divideRoundingUp<uint64_t>(size, 64));
    input.unpacking.emplace_back([this, size, words] { fill(size, words.data()); });
  }

 private:
  void fill(uint32_t size, const void* plainWords) {
    static_cast<RankedBits&>(*this) = RankedBits(size);
    assign(plainWords);
    count();
  }
};

// sdsl's tree of nodes, rebuilt from the symbol counts rather than read from the file.
struct CountedTree {
  template <class Tree>
  struct type : sdsl::_byte_tree<false, Tree>, NotStored {
    using Base = sdsl::_byte_tree<false, Tree>;
    using Base::Base;
    using NotStored::serialize;

    void load(std::istream& in) {
      const SymbolCounts& counts = CsaInput::of(in).counts;
      std::vector<sdsl::pc_node> shape;
      Tree::shape_type::construct_tree(counts, shape);
      uint64_t bitCount = 0;
      static_cast<Base&>(*this) = Base(shape, bitCount, nullptr);

      // A node has as many ones as its right child has rows.
      uint64_t ones = 0;
      for (uint16_t node = 0; node < static_cast<uint16_t>(this->size()); ++node) {
        if (this->is_leaf(node)) continue;
        this->m_nodes[node].bv_pos_rank = ones;
        const uint16_t right = this->child(node, 1);
        ones += this->is_leaf(right) ? counts[this->bv_pos_rank(right)] : this->size(right);
      }
    }
  };
};

struct CountedAlphabet : NotStored {
  using size_type = uint64_t;
  using char_type = uint8_t;
  using comp_char_type = uint8_t;
  using char2comp_type = std::array<uint8_t, kSymbolCount>;
  using comp2char_type = std::array<uint8_t, kSymbolCount>;
  using C_type = std::array<uint64_t, kSymbolCount + 1>;
  using sigma_type = uint16_t;
  using string_type = std::string;
  using alphabet_category = sdsl::byte_alphabet_tag;

  void load(std::istream& in) {
    const SymbolCounts& counts = CsaInput::of(in).counts;
    for (unsigned symbol = 0; symbol < counts.size(); ++symbol) {
      if (counts[symbol] == 0) continue;
      char2comp[symbol] = static_cast<uint8_t>(sigma);
      comp2char[sigma] = static_cast<uint8_t>(symbol);
      C[sigma + 1] = C[sigma] + counts[symbol];
      ++sigma;
    }
  }

  char2comp_type char2comp{};
  comp2char_type comp2char{};
  C_type C{};
  sigma_type sigma = 0;
};

// Like sdsl's text-order sampling, whose period is fixed at compile time; B is chosen at run time.
struct BlockSampling {
  using sampling_category = sdsl::sa_sampling_tag;

  template <class>
  struct type : Samples {
    bool is_sampled(uint64_t row) const { return marks()[static_cast<uint32_t>(row)]; }
    uint64_t operator[](uint64_t row) const {
      return uint64_t{block(marks().rank(static_cast<uint32_t>(row)))} * blockSize();
    }

    uint64_t serialize(std::ostream& out, sdsl::structure_tree_node*, const std::string&) const {
      return CsaOutput::writePart(out, [&](const ByteSink& sink) { write(sink); });
    }

    // The samples end the section, so no other part waits for the reader.
    void load(std::istream& in) {
      CsaInput& input = CsaInput::of(in);
      input.unpacking.emplace_back([this, &input] { read(input.bytes, input.rows, input.blockSize); });
    }
  };
};

struct NoInverseSampling {
  using sampling_category = sdsl::isa_sampling_tag;

  template <class>
  using type = Absent;
};

using WaveletTree = sdsl::wt_huff<TreeBits, TreeRank, Absent, Absent, CountedTree>;

// The two densities are unused: the sampling policies above hold their own.
using SdslCsa = sdsl::csa_wt<WaveletTree, 1, 1, BlockSampling, NoInverseSampling, CountedAlphabet>;

}  // namespace smi
