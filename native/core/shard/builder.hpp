#pragma once

#include "shard/shard.hpp"

namespace smi {

struct ShardParameters {
  uint32_t owned;
  unsigned window;
  uint32_t blockSize;
};

// Builds a shard in three stages, called in order. Each frees what the next does not need, which keeps the peak low.
class ShardBuilder {
 public:
  ShardBuilder(Staging staging, ShardParameters parameters);

  // The order component and the δ component.
  void encode(const Workers& workers);
  void sort(const Workers& workers);
  std::shared_ptr<const Shard> assemble(const Workers& workers);

 private:
  Staging staging_;
  ShardHeader header_;
  Pages<uint8_t> symbols_, deltas_;
  Pages<int32_t> suffixes_;
};

// T_o for keys[from] on, with the breaks put in. keys[from] is at `position` in the shard.
void computeSymbols(std::span<const Key> keys, size_t from, uint32_t position, unsigned window, const Runs& breaks,
                    uint8_t* symbols);

}  // namespace smi
