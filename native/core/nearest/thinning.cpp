#include "nearest/thinning.hpp"

#include <algorithm>

namespace smi {
namespace {

// Each round leaves about a tenth of the windows that the one before left undecided.
constexpr int kThinningRounds = 3;

// Which of the windows, in order of position, are known to rank before all that overlap them.
std::vector<uint8_t> peaksOf(const std::vector<Scored>& windows, std::span<const Starts> seen, int64_t length) {
  std::vector<uint8_t> isPeak(windows.size());
  // Each ranks after the one below it.
  std::vector<size_t> stack;
  auto starts = seen.begin();
  for (size_t i = 0; i < windows.size(); ++i) {
    const int64_t position = windows[i].position;
    while (starts != seen.end() && starts->last < position) ++starts;
    isPeak[i] = starts != seen.end() && position - length + 1 >= starts->first && position + length - 1 <= starts->last;
    for (; !stack.empty() && ranksBefore(windows[i], windows[stack.back()]); stack.pop_back())
      if (position - windows[stack.back()].position < length) isPeak[stack.back()] = 0;
    if (!stack.empty() && position - windows[stack.back()].position < length) isPeak[i] = 0;
    stack.push_back(i);
  }
  return isPeak;
}

}  // namespace

void thin(std::vector<Scored>& windows, std::span<const Starts> seen, uint32_t length) {
  std::sort(windows.begin(), windows.end(), [](const Scored& a, const Scored& b) { return a.position < b.position; });
  for (int round = 0; round < kThinningRounds; ++round) {
    const std::vector<uint8_t> isPeak = peaksOf(windows, seen, length);
    size_t kept = 0;
    int64_t freeFrom = 0;
    for (size_t i = 0; i < windows.size(); ++i) {
      const Scored window = windows[i];
      if (isPeak[i] != 0) {
        while (kept > 0 && window.position - windows[kept - 1].position < length) --kept;
        freeFrom = window.position + length;
      }
      if (isPeak[i] != 0 || window.position >= freeFrom) windows[kept++] = window;
    }
    windows.resize(kept);
  }
}

}  // namespace smi
