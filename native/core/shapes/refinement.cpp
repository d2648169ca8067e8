#include "shapes/refinement.hpp"

#include "values/staging.hpp"

namespace smi::shapes {
namespace {

// In windows visited.
constexpr size_t kWorkAtOnce = 1 << 18;

// A smaller group stays with the thread that made it, whose cache holds its windows.
constexpr uint32_t kSmallestShared = 1 << 13;

// As many values as leave no more codes than windows, and few enough codes for the cache.
ShapeCodes presortingFor(const HeldValues& values, uint32_t maxLength) {
  constexpr uint32_t kMostCodes = 1 << 19;
  for (uint32_t length = std::min(maxLength, ShapeCodes::kLongest); length > 1; --length) {
    const ShapeCodes codes(length, values.ties(), true);
    if (codes.count() <= std::min(values.size(), kMostCodes)) return codes;
  }
  return {1, values.ties(), true};
}

}  // namespace

Refinement::Refinement(std::unique_ptr<HeldValues> values, Goal goal, uint32_t minCount, uint32_t maxLength,
                       size_t resultBytes)
    : values_(std::move(values)),
      query_{goal, minCount, maxLength, values_->hasFilter() && goal != Goal::EveryShape,
             presortingFor(*values_, maxLength)},
      findings_(resultBytes),
      workspace_(values_->size()),
      unsettled_(values_->size()) {
  checkArgument(minCount >= 1 && maxLength >= 1 && maxLength <= kMaxPatternLength, "there are no such shapes");
  if (unsettled_ > 0) waiting_.emplace_back().to = values_->size();
}

Refinement::Refinement(std::unique_ptr<HeldValues> values, uint32_t length, std::shared_ptr<Census> census)
    : Refinement(std::move(values), Goal::EveryShape, 1, length, 0) {
  census_ = std::move(census);
}

void Refinement::survey(uint32_t from, uint32_t to) {
  // At one length, the filter can choose the windows before any is split.
  const bool isOneLength = query_.goal == Goal::EveryShape;
  values_->survey(from, to, isOneLength ? query_.maxLength : 1, isOneLength && values_->hasFilter());
  uint32_t* const list = workspace_.lists[0].data();
  if (query_.filtered) {
    std::iota(list + from, list + to, from);
  } else {
    values_->encode(from, to, query_.presorting, list);
  }
  // The first sort writes all over the other list, and would meet all its page faults in one step.
  std::fill_n(workspace_.lists[1].data() + from, to - from, 0);
}

std::unique_ptr<Splitter> Refinement::borrowSplitter() {
  const std::lock_guard guard(lock_);
  if (splitters_.empty()) return std::make_unique<Splitter>(*values_, workspace_, query_);
  std::unique_ptr<Splitter> splitter = std::move(splitters_.back());
  splitters_.pop_back();
  return splitter;
}

bool Refinement::takeGroup(std::vector<Group>& own, Group& group) {
  std::unique_lock guard(lock_, std::defer_lock);
  if (own.empty()) guard.lock();
  std::vector<Group>& groups = own.empty() ? waiting_ : own;
  if (groups.empty()) return false;
  group = std::move(groups.back());
  groups.pop_back();
  return true;
}

void Refinement::shareLargeGroups(std::vector<Group>& own, size_t from) {
  const auto added = own.begin() + static_cast<ptrdiff_t>(from);
  const auto isSmall = [](const Group& group) { return group.size() < kSmallestShared; };
  if (std::all_of(added, own.end(), isSmall)) return;
  const auto large = std::stable_partition(added, own.end(), isSmall);
  const std::lock_guard guard(lock_);
  std::move(large, own.end(), std::back_inserter(waiting_));
  own.erase(large, own.end());
}

void Refinement::record(std::span<const Found> found) {
  if (!census_) return findings_.add(found);
  Census::Taker taker(*census_);
  for (const Found& each : found) {
    taker.add(
        each.count, [&](const Shape& bar) { return values_->plainlyFollows(each.start, bar); },
        [&] { return values_->shapeAt(each.start, each.length); });
  }
  taker.finish();
}

uint64_t Refinement::advance() {
  // The census may have to read each shape's window.
  const size_t workPerShape = census_ && census_->keepsShapes() ? query_.maxLength : 8;
  std::unique_ptr<Splitter> splitter = borrowSplitter();
  Splitter::Output out;
  for (size_t work = 0; work + out.found.size() * workPerShape < kWorkAtOnce;) {
    if (!splitter->idle()) {
      const size_t held = out.groups.size();
      work += splitter->step(out);
      shareLargeGroups(out.groups, held);
    } else if (Group group; takeGroup(out.groups, group)) {
      splitter->begin(std::move(group), out);
    } else {
      break;
    }
  }
  record(out.found);

  const std::lock_guard guard(lock_);
  std::move(out.groups.begin(), out.groups.end(), std::back_inserter(waiting_));
  const auto place = splitter->idle() ? splitters_.begin() : splitters_.end();
  splitters_.insert(place, std::move(splitter));
  return unsettled_ -= out.settled;
}

}  // namespace smi::shapes
