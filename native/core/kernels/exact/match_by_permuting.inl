// A window of up to 32 keys against its whole chain at once, so that no branch depends on the keys. AVX-512 only.

template <class T>
inline __m512i loadWidened(const T* keys, __mmask16 lanes) {
  if constexpr (sizeof(T) == 1) return _mm512_cvtepi8_epi32(_mm_maskz_loadu_epi8(lanes, keys));
  if constexpr (sizeof(T) == 2) return _mm512_cvtepi16_epi32(_mm256_maskz_loadu_epi16(lanes, keys));
  if constexpr (sizeof(T) == 4) return _mm512_maskz_loadu_epi32(lanes, keys);
}

// Sixteen links of a chain.
class LinkLanes {
 public:
  LinkLanes(const Plan& plan, uint32_t first) {
    const auto used = static_cast<__mmask16>(lowBits(plan.length() - 1) >> first);
    const uint32_t* links = plan.chain() + std::min(first, plan.length() - 1);
    lows_ = _mm512_maskz_loadu_epi32(used, links);
    highs_ = _mm512_maskz_loadu_epi32(used, links + 1);
    notLess_ = _mm512_mask_testn_epi32_mask(used, highs_, _mm512_set1_epi32(kLess << 16));
    notEqual_ = _mm512_mask_testn_epi32_mask(used, highs_, _mm512_set1_epi32(kEqual << 16));
  }

  // Unused lanes compare the first key with itself, and fail nothing.
  uint32_t failures(__m512i keys, __m512i moreKeys) const {
    const __m512i low = _mm512_permutex2var_epi32(keys, lows_, moreKeys),
                  high = _mm512_permutex2var_epi32(keys, highs_, moreKeys);
    return _mm512_cmpgt_epi32_mask(low, high) | _mm512_mask_cmplt_epi32_mask(notLess_, low, high) |
           _mm512_mask_cmpeq_epi32_mask(notEqual_, low, high);
  }

 private:
  __m512i lows_, highs_;
  __mmask16 notLess_, notEqual_;
};

template <class T>
inline size_t keepByPermuting(const T* keys, const Plan& plan, std::span<uint32_t> starts) {
  const auto used = static_cast<uint32_t>(lowBits(plan.length()));
  const LinkLanes links(plan, 0), moreLinks(plan, 16);
  size_t kept = 0;
  for (const uint32_t start : starts) {
    const __m512i window = loadWidened(keys + start, static_cast<__mmask16>(used));
    const __m512i rest = used >> 16 == 0 ? window : loadWidened(keys + start + 16, static_cast<__mmask16>(used >> 16));
    starts[kept] = start;
    kept += (links.failures(window, rest) | (used >> 17 == 0 ? 0 : moreLinks.failures(window, rest))) == 0 ? 1 : 0;
  }
  return kept;
}

#define SMI_CAN_PERMUTE
