#pragma once

#include <array>

#include "shapes/tally.hpp"

namespace smi::shapes {

enum class Goal : uint8_t { EveryShape, Maximal, Closed };

struct ShapeQuery {
  Goal goal;
  uint32_t minCount;
  uint32_t maxLength;  // for Goal::EveryShape, the one length
  bool filtered;       // counts differ from sizes, since the range filter applies anew at each length
  // The first group is sorted in one go by this many values: a pass for each would miss the cache at every window.
  ShapeCodes presorting;
};

// A shape, by one of its windows.
struct Found {
  uint32_t start, length, count;
};

// The windows of one shape: their starts lie in [from, to) of one of the workspace's two lists.
struct Group {
  // Where some windows leave the run that they all end in.
  struct Stop {
    uint32_t length, size, passing;
  };

  uint32_t from = 0, to = 0;
  uint32_t count = 0;
  uint8_t list = 0;
  SortedShape shape;
  // If any, the windows are sorted by their stops, and the next stop is the last here.
  std::vector<Stop> stops;
  // While `from` is less than this, the windows are known to differ in the value before them.
  uint32_t mixedBefore = 0;
  // Up to this length, the windows of each longer shape lie together already.
  uint32_t sortedTo = 0;

  uint32_t size() const { return to - from; }
};

// Groups own disjoint parts of these, so threads need no lock.
struct Workspace {
  explicit Workspace(uint32_t size) : lists{Pages<uint32_t>(size), Pages<uint32_t>(size)}, keys(size) {}

  // Until the presorting, the first list holds each position's key, and not the position itself.
  std::array<Pages<uint32_t>, 2> lists;
  Pages<SortKey> keys;  // of large groups only, so that most of its pages are never touched
};

// Splits a group by the place of each window's next value, which gives the groups of the shapes one longer, and judges
// the group's own shape on the way. It works a little at a time, so a group of any size can be set aside half done.
//
// In a flat, rising or falling run, that would visit every window at every length. So windows that end in one are
// sorted once by where they leave it, and each is then visited only there.
class Splitter {
 public:
  struct Output {
    std::vector<Group> groups;
    std::vector<Found> found;
    uint64_t settled = 0;  // windows that are in no group any more
  };

  Splitter(const HeldValues& values, Workspace& workspace, const ShapeQuery& query)
      : values_(values), workspace_(workspace), query_(query) {}

  bool idle() const { return phase_ == Phase::Idle; }
  void begin(Group group, Output& out);

  // Returns the work done, in windows visited.
  size_t step(Output& out);

 private:
  enum class Phase : uint8_t {
    Idle,
    CountCodes,
    SortByCodes,
    MeasureRuns,
    SortByRuns,
    PlaceNext,
    PlacePrevious,
    SortByNext
  };

  void goToNextStop();
  bool mayLeap() const;
  bool outdoes(uint32_t extensionCount) const;
  std::span<const uint32_t> startsIn(uint32_t from, uint32_t to) const;
  SortKey* keysAtCursor();
  void report(Output& out) const;

  void enter(Phase phase);
  size_t classify();
  size_t findSortedClasses();
  size_t placePrevious(Output& out);
  size_t sort();
  void judgeByNext(Output& out);
  void beginSorting(Phase phase, Output& out);
  void finishSorting(Output& out);
  void listExtensions(Output& out);

  const HeldValues& values_;
  Workspace& workspace_;
  const ShapeQuery query_;

  Group group_;
  Phase phase_ = Phase::Idle;
  uint32_t cursor_ = 0;
  // Windows from here on stay in their run, and are not split now. `staying_` of them pass the filter.
  uint32_t splitEnd_ = 0, staying_ = 0;
  uint8_t sortedList_ = 0;
  uint32_t commonestPrevious_ = 0;
  Tally tally_;
  std::vector<Tally::Class> classes_, previousClasses_;
  std::vector<uint32_t> nextSlots_;
  std::vector<SortKey> ownKeys_, previousKeys_;
};

}  // namespace smi::shapes
