// Saturating and multiplying instructions that vector types have no operator for. The including file names its
// Register, and SMI_X86 gives an intrinsic of that width.

constexpr bool kHasByteRanks = true;

template <class AnyVector>
inline Register raw(AnyVector vector) {
  return reinterpret_cast<Register>(vector);
}

inline __m128i loadPair(const uint64_t* words) { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(words)); }

// Has the sign of a - b.
inline Chars difference(Chars a, Chars b) { return reinterpret_cast<Chars>(SMI_X86(subs_epi8)(raw(a), raw(b))); }
inline Shorts difference(Shorts a, Shorts b) { return reinterpret_cast<Shorts>(SMI_X86(subs_epi16)(raw(a), raw(b))); }

// Keeps signs. Each 16 bytes of the result are eight numbers of a, then eight of b.
inline Chars narrowed(Shorts a, Shorts b) { return reinterpret_cast<Chars>(SMI_X86(packs_epi16)(raw(a), raw(b))); }

// The sum of the products within each 32 bits.
inline Ints pairProducts(Shorts a, Shorts b) { return reinterpret_cast<Ints>(SMI_X86(madd_epi16)(raw(a), raw(b))); }

// The sum of the products within each 16 bits, which must fit. The first factors are unsigned.
inline Shorts pairProducts(Chars unsignedFactors, Chars b) {
  return reinterpret_cast<Shorts>(SMI_X86(maddubs_epi16)(raw(unsignedFactors), raw(b)));
}

inline Floats squareRoots(Floats numbers) { return SMI_X86(sqrt_ps)(numbers); }

// Fills each group of bytes with one of the group's items.
template <unsigned groupBytes, class T>
class Spreader {
 public:
  Spreader() {
    for (unsigned item = 0; item < controls_.size(); ++item)
      for (size_t byte = 0; byte < kVectorBytes; ++byte)
        controls_[item][byte] =
            static_cast<int8_t>(byte % 16 / groupBytes * groupBytes + item * sizeof(T) + byte % sizeof(T));
  }

  Vector<T> operator()(Vector<T> items, unsigned item) const {
    return reinterpret_cast<Vector<T>>(SMI_X86(shuffle_epi8)(raw(items), raw(loadVector(controls_[item].data()))));
  }

 private:
  alignas(kVectorBytes) std::array<std::array<int8_t, kVectorBytes>, groupBytes / sizeof(T)> controls_{};
};
