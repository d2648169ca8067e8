// Vector types for the including file's kVectorBytes.

template <class T>
struct VectorOf {
  typedef T Type __attribute__((vector_size(kVectorBytes)));  // NOLINT(modernize-use-using): GCC needs a typedef here
};

template <class T>
using Vector = typename VectorOf<T>::Type;

using Chars = Vector<int8_t>;
using Shorts = Vector<int16_t>;
using Floats = Vector<float>;
using Ints = Vector<int32_t>;
using Unsigneds = Vector<uint32_t>;

template <class T>
constexpr unsigned kLanes = kVectorBytes / sizeof(T);

template <class T>
inline Vector<T> loadVector(const T* at) {
  Vector<T> vector;
  __builtin_memcpy(&vector, at, sizeof vector);
  return vector;
}

template <class T>
inline void storeVector(T* at, Vector<T> vector) {
  __builtin_memcpy(at, &vector, sizeof vector);
}

template <class T, size_t... lanes>
constexpr Vector<T> countUp(std::index_sequence<lanes...>) {
  return Vector<T>{static_cast<T>(lanes)...};
}

template <class T>
constexpr Vector<T> kLaneNumbers = countUp<T>(std::make_index_sequence<kLanes<T>>());
