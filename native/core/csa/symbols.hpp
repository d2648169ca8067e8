#pragma once

#include <cstdint>

namespace smi {

// A symbol is the paper's T_o doubled: 2k is "equal to the value k back", 2k + 1 is "just above it".
constexpr uint8_t kSentinel = 0;
constexpr uint8_t kSmallest = 1;
constexpr unsigned kSymbolCount = 256;

constexpr unsigned kMinWindow = 2, kMaxWindow = 128;
constexpr unsigned kMinBlockSize = 4, kMaxBlockSize = 1024;

// Stands at a gap, after a gap and at a series' start. No pattern allows it, so no match spans it.
// It needs a window below 128 to fit a byte.
constexpr unsigned breakSymbol(unsigned window) { return 2 * window; }

}  // namespace smi
