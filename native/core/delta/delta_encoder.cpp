#include "delta/prediction.hpp"

namespace smi {
namespace {

struct BlockRecord {
  uint64_t offset;
  Key first;
  std::array<uint8_t, kBoundClasses> boundCodes;
};

class GroupEncoder {
 public:
  explicit GroupEncoder(unsigned window) : window_(window) {}

  void addBlock(std::span<const Key> keys, const uint8_t* symbols) {
    std::array<uint64_t, kBoundClasses + 1> bounds{};
    for (uint32_t i = 1; i < keys.size(); ++i) {
      const Prediction prediction(&keys[i], std::min(i, window_ - 1), symbols[i]);
      residuals_[i] = {prediction.residualOf(keys[i]), prediction.last, prediction.kind};
      bounds[prediction.kind] = std::max(bounds[prediction.kind], residuals_[i].value);
    }
    BlockRecord record{codes_.size(), keys[0], {}};
    for (unsigned kind = 0; kind < kBoundClasses; ++kind) {
      record.boundCodes[kind] = boundCode(bounds[kind]);
      bounds[kind] = kBounds[record.boundCodes[kind]];
    }
    records_.push_back(record);
    for (uint32_t i = 1; i < keys.size(); ++i) {
      bounds[Prediction::kSelfBounded] = residuals_[i].last;
      writeSkewed(codes_, residuals_[i].value, bounds[residuals_[i].kind]);
    }
  }

  void finishGroup(EncodedGroups& out) {
    const Group group = describeGroup(static_cast<uint32_t>(out.bytes.size()));
    // A short last group is padded, so that its codes start where any group's would.
    records_.resize(kBlocksPerGroup, records_.back());
    for (const BlockRecord& record : records_) {
      group_.put(record.offset, group.offsetWidth);
      group_.put(record.first - group.firstBase, group.firstWidth);
      for (const uint8_t code : record.boundCodes) group_.put(code - unsigned{group.boundBase}, group.boundWidth);
    }
    group_.put(codes_);
    group_.moveTo(appendingTo(out.bytes));
    out.directory.push_back(group);
    records_.clear();
    codes_.clear();
  }

 private:
  struct Residual {
    uint64_t value, last;
    uint8_t kind;
  };

  Group describeGroup(uint32_t start) const {
    Key lowestFirst = ~Key{0}, highestFirst = 0;
    uint8_t lowestCode = UINT8_MAX, highestCode = 0;
    for (const BlockRecord& record : records_) {
      lowestFirst = std::min(lowestFirst, record.first);
      highestFirst = std::max(highestFirst, record.first);
      for (const uint8_t code : record.boundCodes) {
        lowestCode = std::min(lowestCode, code);
        highestCode = std::max(highestCode, code);
      }
    }
    const auto width = [](uint64_t value) { return static_cast<uint8_t>(bitWidth(value)); };
    return {lowestFirst,
            start,
            width(records_.back().offset),
            width(highestFirst - lowestFirst),
            lowestCode,
            width(highestCode - unsigned{lowestCode})};
  }

  unsigned window_;
  std::array<Residual, kMaxBlockSize> residuals_{};
  std::vector<BlockRecord> records_;
  BitWriter codes_, group_;
};

}  // namespace

EncodedGroups encodeGroups(std::span<const Key> keys, const uint8_t* symbols, unsigned window, uint32_t blockSize) {
  EncodedGroups out;
  GroupEncoder encoder(window);
  for (size_t start = 0; start < keys.size(); start += blockSize) {
    const size_t end = std::min(keys.size(), start + blockSize);
    encoder.addBlock(keys.subspan(start, end - start), symbols + start);
    if (end == keys.size() || end / blockSize % kBlocksPerGroup == 0) encoder.finishGroup(out);
  }
  out.bytes.shrink_to_fit();
  return out;
}

}  // namespace smi
