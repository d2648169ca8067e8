// A pattern as lib/engine/pattern/plan.ts compiles it. Native code checks plans and walks them; it never derives one.
#pragma once

#include <span>
#include <vector>

#include "base/error.hpp"
#include "values/staging.hpp"

namespace smi {

using Words = std::span<const uint32_t>;

// The symbols allowed at one position (x_j in Corollary 1): one or two that point inside the window, and every symbol
// from some point on, which point before it.
struct SymbolSet {
  uint32_t word;

  uint8_t low() const { return static_cast<uint8_t>(word); }
  uint8_t high() const { return static_cast<uint8_t>(word >> 8); }
  unsigned outsideFrom() const { return (word >> 16) & 511; }

  // Whether this value is the next above the one `distance` later. See coverageAt in lib/engine/pattern/corollary.ts.
  static constexpr unsigned kCoverage = 7;
  bool covers(unsigned distance) const { return ((word >> (24 + distance)) & 1) != 0; }
};

// As bits: the outcomes of comparing two values that satisfy it.
enum Relation : uint8_t { kUnrelated, kLess, kEqual, kLessOrEqual };

// A position in the window, and how its value must compare with another's.
struct Link {
  uint32_t word;

  uint32_t position() const { return word & 0xFFFF; }
  unsigned relation() const { return word >> 16; }

  template <class T>
  bool holds(T low, T high) const {
    return (relation() & ((low < high ? kLess : 0) | (low == high ? kEqual : 0))) != 0;
  }
};

class Plan {
 public:
  // Reads the plan at the front of `words` and moves past it.
  static Plan take(Words& words) {
    checkArgument(words.size() > kHeaderWords, "a plan is cut short");
    const Plan plan(words.data());
    const size_t length = plan.length(), size = kHeaderWords + 2 * length;
    checkArgument(length >= 1 && length <= kMaxPatternLength && size <= words.size() && plan.fixedFrom() >= 1 &&
                      plan.fixedFrom() <= length,
                  "a plan has an impossible length");
    uint32_t farthest = 0;
    for (uint32_t k = 0; k < length; ++k) farthest = std::max(farthest, plan.link(k).position());
    checkArgument(farthest < length, "a plan's chain leaves the window");
    words = words.subspan(size);
    return plan;
  }

  uint32_t length() const { return words_[0]; }

  // Every position from this one on allows a single symbol.
  uint32_t fixedFrom() const { return words_[1]; }

  // A row whose symbols all point inside the window is a match.
  bool provable() const { return words_[2] != 0; }

  // The effort of verifying one candidate, and the most that this pattern may take in the call that finds them.
  uint32_t candidateEffort() const { return words_[3]; }
  uint32_t allowance() const { return words_[4]; }

  const uint32_t* symbolSets() const { return words_ + kHeaderWords; }
  SymbolSet symbols(uint32_t position) const { return {symbolSets()[position]}; }

  // The positions in order of value. Each link relates the value of the one before to its own.
  const uint32_t* chain() const { return words_ + kHeaderWords + length(); }
  Link link(uint32_t k) const { return {chain()[k]}; }

  // How many links hold before the first that fails; the length, for a match. Values are `stride` apart.
  template <class T>
  uint32_t linksHeld(const T* window, size_t stride = 1) const {
    T low = window[link(0).position() * stride];
    uint32_t k = 1;
    for (; k < length(); ++k) {
      const T high = window[link(k).position() * stride];
      if (!link(k).holds(low, high)) break;
      low = high;
    }
    return k;
  }

  template <class T>
  bool matches(const T* window, size_t stride = 1) const {
    return linksHeld(window, stride) == length();
  }

 private:
  static constexpr uint32_t kHeaderWords = 5;

  explicit Plan(const uint32_t* words) : words_(words) {}

  const uint32_t* words_;
};

}  // namespace smi
