// A pattern as the ranking kernel reads it.
//
// A value's rank here is the number of values below it in its window, less the number above: its mid-rank, doubled and
// centred. A window's `dot` is the sum of its ranks times the pattern's, and its `norm` the sum of their squares. Its
// score is dot / sqrt(norm * the pattern's norm).
#pragma once

#include <cstddef>
#include <cstdint>

namespace smi {

constexpr uint32_t kLongestRankedPattern = 4096;

// Up to here a rank fits a byte.
constexpr uint32_t kLongestWithByteRanks = 128;

// Up to here two products of a rank and a whole weight fit 16 bits. Longer patterns have their weights halved.
constexpr uint32_t kLongestWithWholeWeights = 91;

// Up to here a norm, at most (length^3 - length) / 3, fits 31 bits.
constexpr uint32_t kLongestWithShortSums = 1860;

struct RankTarget {
  // The pattern's ranks twice over, so that any rotation can be read, and four zeros.
  const int16_t* ranks;

  // The same in bytes, up to kLongestWithByteRanks.
  const int8_t* byteRanks;

  // The same plus length - 1, which makes them unsigned and changes no dot, since a window's ranks add up to 0. If they
  // are halved, oddWeights has the bits that fell off.
  const uint8_t *weights, *oddWeights;

  // A window can reach the floor only if the sum over `weights` or `ranks` is at least leastWeightedSum or leastDot,
  // and dot * |dot| is at least leastRatio * norm.
  float leastWeightedSum, leastDot, leastRatio;

  // The same test where the norm is known: dot is at least this times its square root.
  float leastDotByRoot;

  // Windows with exactly these sums lose to an earlier one. A norm of 0 stands for none.
  int32_t tiedDot, tiedNorm;
};

// Takes what the kernel finds. It may raise the targets' floors meanwhile.
class RankSink {
 public:
  RankSink() = default;
  RankSink(const RankSink&) = delete;
  RankSink& operator=(const RankSink&) = delete;
  virtual ~RankSink() = default;

  virtual void offer(size_t target, uint32_t start, int64_t dot, int64_t norm) = 0;
};

}  // namespace smi
