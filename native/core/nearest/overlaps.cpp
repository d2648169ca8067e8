#include "nearest/overlaps.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <numeric>

namespace smi {
namespace {

void sortByEnd(std::vector<Placed>& windows) {
  std::sort(windows.begin(), windows.end(), [](const Placed& a, const Placed& b) {
    return a.end() != b.end() ? a.end() < b.end() : a.length < b.length;
  });
}

// Marks the signals of windows in order of their ends, for each position in `free` at which the first may start.
// Chains from different positions soon meet, so few more are marked than one chain takes.
void markSignals(std::span<const Placed> windows, std::deque<int64_t> free, std::span<uint8_t> marks) {
  for (size_t first = 0, next = 0; first < windows.size(); first = next) {
    while (next < windows.size() && windows[next].end() == windows[first].end()) ++next;
    if (free.front() > windows[first].position) continue;
    for (; !free.empty() && free.front() <= windows[first].position; free.pop_front()) {
      size_t best = first;
      for (size_t at = first + 1; at < next && windows[at].position >= free.front(); ++at)
        if (windows[at].score > windows[best].score) best = at;
      marks[best] = 1;
    }
    free.push_back(windows[first].end());
  }
}

// Marks all but the windows that overlap one which is surely the best of its neighbours.
void markBest(std::span<const Placed> windows, SeenEnds seen, int64_t longest, std::span<uint8_t> marks) {
  enum Cell : uint8_t { kFree, kInDoubt, kTaken };
  const int64_t origin = seen.first - longest;
  std::vector<Cell> cells(static_cast<size_t>(seen.last - origin), kFree);
  // Windows that were not seen may lie over either edge.
  std::fill_n(cells.begin(), longest - 1, kInDoubt);
  std::fill_n(cells.rbegin(), longest - 1, kInDoubt);
  std::vector<size_t> order(windows.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return isBetter(windows[a], windows[b]); });
  for (const size_t at : order) {
    const auto from = cells.begin() + (windows[at].position - origin), to = from + windows[at].length;
    if (to[-1] == kTaken || std::find(from, to, kTaken) != to) continue;
    std::fill(from, to, std::find(from, to, kInDoubt) == to ? kTaken : kInDoubt);
    marks[at] = 1;
  }
}

void keepMarked(std::vector<Placed>& windows, std::span<const uint8_t> marks) {
  size_t kept = 0;
  for (size_t at = 0; at < windows.size(); ++at)
    if (marks[at] != 0) windows[kept++] = windows[at];
  windows.resize(kept);
}

}  // namespace

std::vector<Placed> bestOfNeighbours(std::span<const Placed> windows, uint64_t limit, int64_t margin) {
  std::vector<Placed> best;
  std::map<int64_t, int64_t> startByEnd;
  for (size_t at = 0; at < windows.size() && best.size() < limit; ++at) {
    const Placed& window = windows[at];
    const auto next = startByEnd.upper_bound(window.position - margin);
    if (next != startByEnd.end() && next->second < window.end() + margin) continue;
    startByEnd.emplace_hint(next, window.end(), int64_t{window.position});
    best.push_back(window);
  }
  return best;
}

std::vector<Placed> signalsAmong(std::vector<Placed> windows) {
  sortByEnd(windows);
  std::vector<uint8_t> marks(windows.size());
  markSignals(windows, {0}, marks);
  keepMarked(windows, marks);
  return windows;
}

void thinSeen(std::vector<Placed>& windows, std::span<const SeenEnds> seen, Thinning thinning) {
  sortByEnd(windows);
  std::vector<uint8_t> marks(windows.size(), 1);
  const auto firstAfter = [&](int64_t end) {
    return static_cast<size_t>(
        std::partition_point(windows.begin(), windows.end(), [&](const Placed& each) { return each.end() <= end; }) -
        windows.begin());
  };
  for (const SeenEnds ends : seen) {
    const size_t from = firstAfter(ends.first - 1), count = firstAfter(ends.last) - from;
    if (count == 0) continue;
    const auto some = std::span(windows).subspan(from, count);
    const auto own = std::span(marks).subspan(from, count);
    std::fill(own.begin(), own.end(), 0);
    if (thinning.keepsBest) markBest(some, ends, thinning.longest, own);
    if (!thinning.keepsSignals) continue;
    std::deque<int64_t> free(static_cast<size_t>(thinning.longest));
    std::iota(free.begin(), free.end(), ends.first - thinning.longest);
    markSignals(some, std::move(free), own);
  }
  keepMarked(windows, marks);
}

}  // namespace smi
