#include "kernels/kernels.hpp"

namespace smi {
namespace {

constexpr const char* kName = "portable";
constexpr unsigned kVectorBytes = 16;

#include "kernels/targets/vectors.inl"
// Needs the vector types.
#include "kernels/targets/vector_flags.inl"

inline Unsigneds gather(const uint8_t* bytes, Unsigneds offsets) {
  Unsigneds words{};
  for (unsigned lane = 0; lane < kLanes<uint32_t>; ++lane) words[lane] = loadUnaligned<uint32_t>(bytes + offsets[lane]);
  return words;
}

template <class T>
inline bool anyAlive(Flags<T> alive) {
  const auto halves = reinterpret_cast<Vector<uint64_t>>(alive);
  return (halves[0] | halves[1]) != 0;
}

template <class T>
inline uint64_t aliveBits(Flags<T> alive) {
  uint64_t bits = 0;
  for (unsigned lane = 0; lane < kLanes<T>; ++lane) bits |= static_cast<uint64_t>(alive[lane] & 1) << lane;
  return bits;
}

// What x86_arithmetic.inl has, but for ranks in bytes: few other machines multiply those.
constexpr bool kHasByteRanks = false;

inline Shorts difference(Shorts a, Shorts b) { return (a < b) - (a > b); }
inline Shorts signOf(Shorts differences) { return differences; }

inline Ints pairProducts(Shorts a, Shorts b) {
  const auto x = reinterpret_cast<Ints>(a), y = reinterpret_cast<Ints>(b);
  const auto low = [](Ints pairs) { return reinterpret_cast<Ints>(reinterpret_cast<Unsigneds>(pairs) << 16) >> 16; };
  return low(x) * low(y) + (x >> 16) * (y >> 16);
}

inline Floats squareRoots(Floats numbers) {
  for (unsigned lane = 0; lane < kLanes<float>; ++lane) numbers[lane] = __builtin_sqrtf(numbers[lane]);
  return numbers;
}

template <unsigned groupBytes, class T>
struct Spreader {
  Vector<T> operator()(Vector<T> items, unsigned item) const {
    const Unsigneds low = (reinterpret_cast<Unsigneds>(items) >> (16 * item)) & 0xFFFF;
    return reinterpret_cast<Vector<T>>(low | (low << 16));
  }
};

inline uint32_t lanesAtLeast(Floats a, Floats b) {
  return anyAlive<float>(a >= b) ? static_cast<uint32_t>(aliveBits<float>(a >= b)) : 0;
}

// Table k advances the checksum over a byte that has k more bytes after it.
constexpr auto kChecksumTables = [] {
  std::array<std::array<uint32_t, 256>, 8> tables{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t state = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) state = (state >> 1) ^ (state % 2 == 1 ? 0x82F63B78 : 0);
      table[byte] = state;
    }
  }
  return tables;
}();

uint32_t checksum(uint32_t crc, ByteSpan bytes) {
  uint32_t state = ~crc;
  size_t i = 0;
  for (; i + 8 <= bytes.size(); i += 8) {
    const uint64_t word = loadUnaligned<uint64_t>(&bytes[i]) ^ state;
    state = 0;
    for (unsigned k = 0; k < 8; ++k) state ^= kChecksumTables[7 - k][static_cast<uint8_t>(word >> (8 * k))];
  }
  for (; i < bytes.size(); ++i) state = (state >> 8) ^ kChecksumTables[0][static_cast<uint8_t>(state ^ bytes[i])];
  return ~state;
}

#include "kernels/all.inl"

}  // namespace

constinit const Kernels kPortableKernels = kTable;

}  // namespace smi
