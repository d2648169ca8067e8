#pragma once

#include "plan/skip_table.hpp"

namespace smi {

// The row ranges that Phases 1 and 2 leave of one pattern, in the form in which TypeScript slices them.
//
// A record is the range, a word that holds `position` and `proven`, and then the symbols found at positions 1 to
// fixedFrom - 1, four to a word. A resident shard needs no symbols.
class Candidates {
 public:
  static constexpr uint32_t kProvenBit = uint32_t{1} << 31;
  static constexpr uint32_t kHeaderWords = 3;

  struct Record {
    const uint32_t* words;

    RowRange rows() const { return {words[0], words[1]}; }

    // The position in the window that these rows stand for.
    uint32_t position() const { return words[2] & ~kProvenBit; }
    bool proven() const { return (words[2] & kProvenBit) != 0; }
    const uint8_t* symbols() const { return reinterpret_cast<const uint8_t*>(words + kHeaderWords); }
  };

  static uint32_t strideFor(const Plan& plan, bool resident) {
    return kHeaderWords + (resident ? 0 : divideRoundingUp(plan.fixedFrom() - 1, 4U));
  }

  Candidates(const Plan& plan, Words records, uint32_t stride) : plan(plan), records(records), stride(stride) {}

  template <class Visit>
  void forEach(const Visit& visit) const {
    for (size_t at = 0; at < records.size(); at += stride) visit(Record{&records[at]});
  }

  Plan plan;
  Words records;
  uint32_t stride;
};

}  // namespace smi
