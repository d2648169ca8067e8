#pragma once

#include "shapes/census.hpp"
#include "shapes/findings.hpp"

namespace smi::shapes {

// Finds shapes of any length by splitting groups of windows, from the one group of all down to those too small to
// matter. Hold the values, survey every part, then advance until it is done; threads may share the last two.
class Refinement {
 public:
  // Finds the maximal or the closed shapes.
  Refinement(std::unique_ptr<HeldValues> values, Goal goal, uint32_t minCount, uint32_t maxLength, size_t resultBytes);

  // Gives the census every shape of one length.
  Refinement(std::unique_ptr<HeldValues> values, uint32_t length, std::shared_ptr<Census> census);

  size_t workingBytes() const { return values_->memoryBytes() + 3 * workspace_.keys.bytes(); }

  HeldValues& values() { return *values_; }
  void survey(uint32_t from, uint32_t to);

  // Works for a millisecond or two. Returns how many windows are still in a group: none when all is done.
  uint64_t advance();

  ShapeList takeFrequent(size_t ranks) { return findings_.take(*values_, ranks); }

 private:
  std::unique_ptr<Splitter> borrowSplitter();
  bool takeGroup(std::vector<Group>& own, Group& group);
  void shareLargeGroups(std::vector<Group>& own, size_t from);
  void record(std::span<const Found> found);

  const std::unique_ptr<HeldValues> values_;
  const ShapeQuery query_;
  std::shared_ptr<Census> census_;
  Findings findings_;
  Workspace workspace_;

  std::mutex lock_;
  std::vector<Group> waiting_;
  std::vector<std::unique_ptr<Splitter>> splitters_;  // those that no thread is using, the ones with work last
  uint64_t unsettled_;
};

}  // namespace smi::shapes
