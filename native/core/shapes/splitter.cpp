#include "shapes/splitter.hpp"

namespace smi::shapes {
namespace {

// Windows in one step. Their keys stay in the nearest cache.
constexpr uint32_t kStepSize = 2048;

// A group of at most this many windows keeps its keys with the splitter.
constexpr uint32_t kMostOwnKeys = 1 << 17;

// Runs shorter than this are common, and cheaper to walk than to measure.
constexpr uint32_t kLeapAfter = 8;
static_assert(kLeapAfter >= ShapeCodes::kLongest, "a leap must not undo the presorting");

// Appends a value of this class.
void extend(SortedShape& shape, uint32_t place) {
  const uint32_t rank = (place - 1) / 2;
  const bool isTie = place == placeClass(rank, true);
  Direction direction = Direction::None;
  if (rank == shape.lastRank && shape.length > 0) direction = isTie ? Direction::Flat : Direction::Falling;
  if (rank == shape.lastRank + 1 && !isTie) direction = Direction::Rising;
  if (!isTie) shape.ascending.insert(shape.ascending.begin() + rank, static_cast<uint16_t>(shape.length));
  shape.streak = direction == Direction::None ? 0 : direction == shape.direction ? shape.streak + 1 : 1;
  shape.direction = direction;
  shape.lastRank = rank;
  ++shape.length;
}

// Appends values that go on in the shape's direction.
void extendAlongRun(SortedShape& shape, uint32_t length) {
  const uint32_t added = length - shape.length;
  if (shape.direction != Direction::Flat) {
    const bool rising = shape.direction == Direction::Rising;
    const auto first = shape.ascending.insert(shape.ascending.begin() + shape.lastRank + (rising ? 1 : 0), added, 0);
    std::iota(first, first + added, static_cast<uint16_t>(shape.length));
    if (rising) shape.lastRank += added;
    if (!rising) std::reverse(first, first + added);
  }
  shape.length = length;
}

}  // namespace

void Splitter::begin(Group group, Output& out) {
  group_ = std::move(group);
  splitEnd_ = group_.to;
  staying_ = 0;
  const bool isInRun = !group_.stops.empty();
  if (isInRun) goToNextStop();
  if (group_.shape.length == query_.maxLength) {
    if (group_.count >= query_.minCount) report(out);
    out.settled += group_.size();
  } else if (group_.sortedTo == 0 && !query_.filtered) {
    enter(Phase::CountCodes);
  } else {
    enter(!isInRun && mayLeap() ? Phase::MeasureRuns : Phase::PlaceNext);
  }
}

// Each shape passed on the way has an extension with the same count, so none of them is wanted.
void Splitter::goToNextStop() {
  const Group::Stop stop = group_.stops.back();
  group_.stops.pop_back();
  extendAlongRun(group_.shape, stop.length);
  splitEnd_ = group_.from + stop.size;
  staying_ = group_.count - stop.passing;
}

// A run that is not flat widens its windows, so under a filter their count may change at any length, unless all have
// passed for good.
bool Splitter::mayLeap() const {
  if (group_.shape.streak < kLeapAfter) return false;
  return !query_.filtered || group_.shape.direction == Direction::Flat ||
         (group_.count == group_.size() && values_.passingIsForGood());
}

bool Splitter::outdoes(uint32_t extensionCount) const {
  return query_.goal == Goal::Closed ? extensionCount == group_.count : extensionCount >= query_.minCount;
}

std::span<const uint32_t> Splitter::startsIn(uint32_t from, uint32_t to) const {
  return {workspace_.lists[group_.list].data() + from, to - from};
}

SortKey* Splitter::keysAtCursor() {
  if (phase_ == Phase::CountCodes || phase_ == Phase::SortByCodes) return &workspace_.lists[0][cursor_];
  const uint32_t size = splitEnd_ - group_.from;
  if (size > kMostOwnKeys) return &workspace_.keys[cursor_];
  if (ownKeys_.size() < size) ownKeys_.resize(size);
  return &ownKeys_[cursor_ - group_.from];
}

void Splitter::report(Output& out) const {
  out.found.push_back({workspace_.lists[group_.list][group_.from], group_.shape.length, group_.count});
}

void Splitter::enter(Phase phase) {
  phase_ = phase;
  cursor_ = phase == Phase::PlacePrevious ? group_.to : group_.from;
  commonestPrevious_ = 0;
  const auto ranks = static_cast<uint32_t>(group_.shape.ascending.size());
  if (phase == Phase::CountCodes) return tally_.clear(query_.presorting.count());
  tally_.clear(phase == Phase::MeasureRuns ? query_.maxLength : placeClass(ranks, true));
}

size_t Splitter::step(Output& out) {
  // Copying and extending a shape is work too.
  size_t work = 8 + group_.shape.ascending.size() / 32;
  if (phase_ == Phase::PlacePrevious) return work + placePrevious(out);
  if (phase_ == Phase::SortByCodes || phase_ == Phase::SortByRuns || phase_ == Phase::SortByNext) {
    work += sort();
    if (cursor_ == splitEnd_) finishSorting(out);
    return work;
  }
  if (group_.shape.length < group_.sortedTo) {
    work += findSortedClasses();
    judgeByNext(out);
    return work;
  }
  work += classify();
  if (cursor_ < splitEnd_) return work;
  tally_.list(classes_);
  if (phase_ == Phase::PlaceNext) {
    judgeByNext(out);
  } else {
    beginSorting(phase_ == Phase::CountCodes ? Phase::SortByCodes : Phase::SortByRuns, out);
  }
  return work;
}

size_t Splitter::classify() {
  const auto starts = startsIn(cursor_, std::min(splitEnd_, cursor_ + kStepSize));
  SortKey* const keys = keysAtCursor();
  if (phase_ == Phase::MeasureRuns) {
    values_.measureRuns(starts, group_.shape, query_.maxLength - group_.shape.length, query_.filtered, keys);
  } else if (phase_ == Phase::PlaceNext) {
    values_.place(starts, group_.shape, Side::After, query_.filtered, keys);
  }
  for (size_t i = 0; i < starts.size(); ++i) tally_.add(keys[i]);
  cursor_ += starts.size();
  return starts.size();
}

size_t Splitter::findSortedClasses() {
  size_t visited = 0;
  const auto classAt = [&](uint32_t start) {
    SortKey key = 0;
    values_.place({&start, 1}, group_.shape, Side::After, false, &key);
    ++visited;
    return classOf(key);
  };
  classes_.clear();
  for (auto rest = startsIn(group_.from, group_.to); !rest.empty(); rest = rest.subspan(classes_.back().size)) {
    const uint32_t id = classAt(rest.front());
    const auto end =
        std::partition_point(rest.begin() + 1, rest.end(), [&](uint32_t start) { return classAt(start) == id; });
    const auto size = static_cast<uint32_t>(end - rest.begin());
    classes_.push_back({id, size, size});
  }
  // Each of these visits waits for the last.
  return 4 * visited;
}

void Splitter::judgeByNext(Output& out) {
  const bool mayBeWanted = query_.goal != Goal::EveryShape && group_.shape.length > 0 &&
                           group_.count >= query_.minCount && !outdoes(staying_) &&
                           std::none_of(classes_.begin(), classes_.end(), [&](const Tally::Class& next) {
                             return next.id != kNoValue && outdoes(next.passing);
                           });
  if (mayBeWanted && group_.from >= group_.mixedBefore) return enter(Phase::PlacePrevious);
  if (mayBeWanted) report(out);
  beginSorting(Phase::SortByNext, out);
}

// Goes from the last window to the first, since those that stay longest in a run then settle it for many stops.
size_t Splitter::placePrevious(Output& out) {
  // Two windows that differ are often enough, so it starts with few.
  const uint32_t size = std::min({cursor_ - group_.from, group_.to - cursor_ + 4, kStepSize});
  const uint32_t needed = query_.goal == Goal::Closed ? group_.count : query_.minCount;
  previousKeys_.resize(kStepSize);
  values_.place(startsIn(cursor_ - size, cursor_), group_.shape, Side::Before, query_.filtered, previousKeys_.data());
  bool inReach = true;
  for (uint32_t i = size; i > 0 && inReach; --i) {
    const SortKey key = previousKeys_[i - 1];
    if (classOf(key) != kNoValue && key == sortKey(classOf(key), false))
      commonestPrevious_ = std::max(commonestPrevious_, tally_.add(key));
    inReach = commonestPrevious_ + (--cursor_ - group_.from) >= needed;
  }
  if (inReach && cursor_ > group_.from) return size;

  if (!inReach && query_.goal == Goal::Closed && group_.count == group_.size()) group_.mixedBefore = cursor_ + 1;
  tally_.list(previousClasses_);
  if (std::none_of(previousClasses_.begin(), previousClasses_.end(),
                   [&](const Tally::Class& previous) { return outdoes(previous.passing); }))
    report(out);
  beginSorting(Phase::SortByNext, out);
  return size;
}

void Splitter::beginSorting(Phase phase, Output& out) {
  phase_ = phase;
  cursor_ = group_.from;
  sortedList_ = group_.list;
  const bool noneGoesOn = phase == Phase::SortByNext && std::all_of(classes_.begin(), classes_.end(), [&](auto next) {
                            return next.size < query_.minCount;
                          });
  const bool isSorted = (classes_.size() == 1 && phase != Phase::SortByCodes) || group_.shape.length < group_.sortedTo;
  if (isSorted || noneGoesOn) return finishSorting(out);
  sortedList_ ^= 1;
  if (nextSlots_.size() <= classes_.back().id) nextSlots_.resize(classes_.back().id + 1);
  uint32_t slot = group_.from;
  for (const Tally::Class& each : classes_) nextSlots_[each.id] = std::exchange(slot, slot + each.size);
}

// Stable, so that the values are read in ascending order, and a shape is found by the same window on any threads.
size_t Splitter::sort() {
  const auto starts = startsIn(cursor_, std::min(splitEnd_, cursor_ + kStepSize));
  const SortKey* const keys = keysAtCursor();
  uint32_t* const sorted = workspace_.lists[sortedList_].data();
  const bool isPresorting = phase_ == Phase::SortByCodes;
  for (uint32_t i = 0; i < starts.size(); ++i)
    sorted[nextSlots_[classOf(keys[i])]++] = isPresorting ? cursor_ + i : starts[i];
  cursor_ += starts.size();
  return starts.size() / 2;
}

void Splitter::finishSorting(Output& out) {
  const Phase ended = std::exchange(phase_, Phase::Idle);
  if (ended == Phase::SortByNext) return listExtensions(out);
  if (ended == Phase::SortByCodes) {
    group_.sortedTo = query_.presorting.length();
  } else {
    for (auto run = classes_.rbegin(); run != classes_.rend(); ++run)
      group_.stops.push_back({group_.shape.length + run->id, run->size, run->passing});
  }
  group_.list = sortedList_;
  out.groups.push_back(std::move(group_));
}

void Splitter::listExtensions(Output& out) {
  const size_t firstNew = out.groups.size();
  uint32_t from = group_.from, goingOn = 0;
  for (const Tally::Class& next : classes_) {
    const uint32_t first = std::exchange(from, from + next.size);
    if (next.id == kNoValue || next.size < query_.minCount) continue;
    if (query_.goal == Goal::EveryShape && next.size == 1) {
      // A lone window stays alone at every length.
      out.found.push_back({workspace_.lists[sortedList_][first], query_.maxLength, 1});
      continue;
    }
    const bool isOnlyHeir = next.size == group_.size();
    Group& longer = out.groups.emplace_back(Group{first, from, next.passing, sortedList_, {}, {}, 0, group_.sortedTo});
    if (isOnlyHeir) {
      longer.shape = std::move(group_.shape);
    } else {
      longer.shape.ascending.reserve(group_.shape.ascending.size() + 1);
      longer.shape = group_.shape;
    }
    extend(longer.shape, next.id);
    goingOn += next.size;
  }
  const uint32_t size = group_.size();
  if (group_.to - splitEnd_ >= query_.minCount) {
    goingOn += group_.to - splitEnd_;
    group_.from = splitEnd_;
    group_.count = staying_;
    out.groups.push_back(std::move(group_));
  }
  out.settled += size - goingOn;
  // The largest is taken last, so that few groups ever wait.
  const auto added = std::span(out.groups).subspan(firstNew);
  const auto largest =
      std::max_element(added.begin(), added.end(), [](auto& a, auto& b) { return a.size() < b.size(); });
  if (largest != added.begin()) std::iter_swap(added.begin(), largest);
}

}  // namespace smi::shapes
