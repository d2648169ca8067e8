#include "shard/extract.hpp"

#include <cmath>
#include <limits>

#include "kernels/kernels.hpp"
#include "shard/builder.hpp"
#include "shard/excerpt.hpp"
#include "shard/resident.hpp"
#include "shard/shard_decoder.hpp"

namespace smi {
namespace {

void restoreSpecialValues(const ShardHeader& header, Strips strips, void* out) {
  withType(header.keyMap.type(), [&]<class T>(T) {
    const auto restore = [&](const Runs& runs, T value) {
      forEachRunIn(runs, strips, [&](uint32_t from, uint32_t to) {
        std::fill(static_cast<T*>(out) + from, static_cast<T*>(out) + to, value);
      });
    };
    if constexpr (std::is_floating_point_v<T>) {
      restore(header.special.negativeZeros, -T{0});
      restore(header.special.gaps, std::numeric_limits<T>::quiet_NaN());
    }
  });
}

// Every block's walk must end on the row that the samples give for its start. Then the walks join into one text.
void auditSamples(const Shard& shard, uint32_t from, uint32_t to) {
  const Samples& samples = shard.csa.samples();
  const uint32_t blockSize = shard.blockSize(), firstBlock = from / blockSize;
  const uint32_t blocks = divideRoundingUp(to, blockSize) - firstBlock;
  std::vector<Walker> walkers(blocks);
  for (uint32_t i = 0; i < blocks; ++i) walkers[i] = {shard.blockEndRows()[firstBlock + i], blockSize, 0};
  Bytes unused(blockSize + 1);
  kernels().walkToMarks(shard.csa, walkers, unused.data());
  for (uint32_t i = 0; i < blocks; ++i) {
    const uint32_t block = firstBlock + i, length = std::min(blockSize, shard.length() - block * blockSize);
    checkFile(samples.block(walkers[i].position) == block && blockSize - walkers[i].next == length,
              "the suffix array samples are wrong");
  }
}

// A key that no value would be given compares differently from the value that it yields.
void auditKeys(const KeyMap& keyMap, std::span<const Key> keys) {
  Pages<uint8_t> buffer(keys.size_bytes());
  std::vector<Key> again(keys.size());
  const ValueSpan values{keyMap.type(), buffer.data(), keys.size()};
  keyMap.toValues(keys, buffer.data());
  const bool plain = values.typed([&](const auto* typed) {
    return std::none_of(typed, typed + values.size,
                        [](auto value) { return std::isnan(value) || (value == 0 && std::signbit(value)); });
  });
  if (plain) keyMap.toKeys(values, again.data());
  checkFile(plain && std::equal(keys.begin(), keys.end(), again.begin()), "a key stands for no value");
}

}  // namespace

Pages<uint8_t> extract(const Part& part, Strips strips) {
  const Shard& shard = *part.shard;
  const KeyMap& keyMap = shard.header.keyMap;
  const size_t width = byteWidth(keyMap.type());
  Pages<uint8_t> values(checkedSizeOf(strips, shard.length()) * width);
  uint8_t* next = values.data();
  const auto convert = [&](std::span<const Key> keys) {
    keyMap.toValues(keys, next);
    next += keys.size() * width;
  };
  if (part.resident) {
    std::vector<Key> keys;
    NarrowKeys narrow(shard.header, std::min<size_t>(kDecodeLength, values.size() / width));
    for (const Strip& strip : strips) {
      for (uint32_t at = strip.from; at < strip.to; at += kDecodeLength) {
        keys.resize(std::min(kDecodeLength, strip.to - at));
        part.resident->copyKeys(at, at + static_cast<uint32_t>(keys.size()), narrow, 0);
        narrow.load(0, keys);
        convert(keys);
      }
    }
  } else {
    ShardDecoder(shard).forEach(strips, convert);
  }
  restoreSpecialValues(shard.header, strips, values.data());
  return values;
}

void auditRange(const Shard& shard, uint32_t from, uint32_t to) {
  checkArgument(from < to && to <= shard.length(), "a range leaves its shard");
  auditSamples(shard, from, to);
  const ShardHeader& header = shard.header;
  ShardDecoder decoder(shard);
  Bytes expected;
  for (uint32_t at = from; at < to; at += kDecodeLength) {
    const uint32_t before = std::min(at, header.window - 1), end = std::min(to, at + kDecodeLength);
    decoder.decode(at - before, end);
    const std::span<const Key> keys = decoder.keys();
    auditKeys(header.keyMap, keys);
    expected.resize(end - at);
    computeSymbols(keys, before, at, header.window, shard.breaks, expected.data());
    checkFile(std::equal(expected.begin(), expected.end(), decoder.symbols().begin() + before),
              "the values disagree with their order component");
    checkFile(std::all_of(keys.begin(), keys.end(),
                          [&](Key key) { return header.lowestKey <= key && key <= header.highestKey; }),
              "a value lies outside its shard's range");
  }
}

}  // namespace smi
