// The rules that choose among overlapping windows, of any lengths.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace smi {

struct Placed {
  int64_t position : 48;
  int64_t length : 16;
  double score;
  // The score's signed square, rounded once. Equal scores from different sums may round apart, and these do not.
  double square;

  int64_t end() const { return position + length; }
};

// The order of results: by score, then by position, then the shortest.
inline bool isBetter(const Placed& a, const Placed& b) {
  if (a.square != b.square) return a.square > b.square;
  return a.position != b.position ? a.position < b.position : a.length < b.length;
}

// Of windows in the order of results: the best, then each next best with `margin` positions between it and those
// before.
std::vector<Placed> bestOfNeighbours(std::span<const Placed> windows, uint64_t limit, int64_t margin);

// In order of their ends, each window that starts after the last one taken. Of those that end together it takes the
// best, and then the shortest. So no later value bears on whether a window is taken.
std::vector<Placed> signalsAmong(std::vector<Placed> windows);

// Every window whose end() is from `first` to `last` has been seen.
struct SeenEnds {
  int64_t first, last;
};

struct Thinning {
  int64_t longest;
  bool keepsBest, keepsSignals;
};

// Drops windows that neither rule can take, whatever lies outside `seen`, which ascends. Each rule takes the same from
// what is left.
void thinSeen(std::vector<Placed>& windows, std::span<const SeenEnds> seen, Thinning thinning);

}  // namespace smi
