#ifdef __x86_64__

#include <immintrin.h>

#include "kernels/kernels.hpp"
#include "kernels/targets/target.hpp"

SMI_TARGET_BEGIN("avx2,bmi,bmi2,lzcnt,popcnt")

namespace smi {
namespace {

constexpr const char* kName = "avx2";
constexpr unsigned kVectorBytes = 32;

#include "kernels/targets/vectors.inl"
// These need the vector types.
#include "kernels/coding/hardware_checksum.inl"
#include "kernels/targets/vector_flags.inl"

// Not the intrinsic, so that the offsets stay out of ymm4: QEMU 7.2 takes that register for no index at all.
inline Unsigneds gather(const uint8_t* bytes, Unsigneds offsets) {
  Unsigneds words{}, mask = ~Unsigneds{};
  asm("vpgatherdd %1, (%2,%3,1), %0"
      : "+&x"(words), "+&x"(mask)
      : "r"(bytes), "x"(offsets), "m"(*reinterpret_cast<const std::array<uint8_t, INT32_MAX>*>(bytes))
      : "xmm4");
  return words;
}

template <class T>
inline bool anyAlive(Flags<T> alive) {
  return _mm256_movemask_epi8(reinterpret_cast<__m256i>(alive)) != 0;
}

template <class T>
inline uint64_t aliveBits(Flags<T> alive) {
  const auto flags = reinterpret_cast<__m256i>(alive);
  if constexpr (sizeof(T) == 1) return static_cast<uint32_t>(_mm256_movemask_epi8(flags));
  if constexpr (sizeof(T) == 2)
    return static_cast<uint32_t>(
        _mm_movemask_epi8(_mm_packs_epi16(_mm256_castsi256_si128(flags), _mm256_extracti128_si256(flags, 1))));
  if constexpr (sizeof(T) == 4) return static_cast<uint32_t>(_mm256_movemask_ps(_mm256_castsi256_ps(flags)));
  return static_cast<uint32_t>(_mm256_movemask_pd(_mm256_castsi256_pd(flags)));
}

using Register = __m256i;
#define SMI_X86(name) _mm256_##name
#include "kernels/targets/x86_arithmetic.inl"

// Has the sign of each number, and is -1, 0 or 1.
inline Chars signOf(Chars numbers) { return reinterpret_cast<Chars>(_mm256_sign_epi8(raw(Chars{} + 1), raw(numbers))); }
inline Shorts signOf(Shorts numbers) {
  return reinterpret_cast<Shorts>(_mm256_sign_epi16(raw(Shorts{} + 1), raw(numbers)));
}

inline uint32_t lanesAtLeast(Floats a, Floats b) { return static_cast<uint32_t>(aliveBits<float>(a >= b)); }

inline uint32_t lanesWhereZero(Unsigneds numbers) { return static_cast<uint32_t>(aliveBits<uint32_t>(numbers == 0)); }

// For each choice of lanes, their numbers in order, a byte each. The bytes left over are -1.
constexpr auto kChosenLanes = [] {
  std::array<uint64_t, 256> table{};
  for (unsigned lanes = 0; lanes < table.size(); ++lanes) {
    table[lanes] = UINT64_MAX;
    for (unsigned lane = 8; lane-- > 0;)
      if (((lanes >> lane) & 1) != 0) table[lanes] = (table[lanes] << 8) | lane;
  }
  return table;
}();

// The chosen lanes, moved to the front. The rest are 0.
inline Unsigneds compress(uint32_t lanes, Unsigneds numbers) {
  const Register order = _mm256_cvtepi8_epi32(_mm_cvtsi64_si128(static_cast<int64_t>(kChosenLanes[lanes])));
  return reinterpret_cast<Unsigneds>(
      _mm256_andnot_si256(_mm256_srai_epi32(order, 31), _mm256_permutevar8x32_epi32(raw(numbers), order)));
}

inline Unsigneds lookUpInEight(const uint32_t* table, Unsigneds indexes) {
  return reinterpret_cast<Unsigneds>(_mm256_permutevar8x32_epi32(raw(loadVector(table)), raw(indexes)));
}

// In a table of 32.
inline Unsigneds lookUp(const uint32_t* table, Unsigneds indexes) {
  const auto odd = reinterpret_cast<Ints>(indexes << 28) < 0;
  const Unsigneds low = odd ? lookUpInEight(table + 8, indexes) : lookUpInEight(table, indexes);
  const Unsigneds high = odd ? lookUpInEight(table + 24, indexes) : lookUpInEight(table + 16, indexes);
  return reinterpret_cast<Ints>(indexes << 27) < 0 ? high : low;
}

// 16 bytes from the slot of every fourth lane.
[[gnu::always_inline]] inline Register loadEveryFourth(const uint64_t* words, const uint32_t* slots, uint32_t mask) {
  return _mm256_set_m128i(loadPair(words + (slots[4] & mask)), loadPair(words + (slots[0] & mask)));
}

#include "kernels/all.inl"

}  // namespace

constinit const Kernels kAvx2Kernels = kTable;

}  // namespace smi

SMI_TARGET_END

#endif
