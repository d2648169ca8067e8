// Which of a vector of windows are still alive, for targets without mask registers: all ones or all zeros in each lane.

template <class T>
using Flags = decltype(Vector<T>{} == Vector<T>{});

template <class T>
inline Flags<T> allAlive() {
  return ~Flags<T>{};
}

template <Relation relation, class T>
inline Flags<T> keepIf(Flags<T> alive, Vector<T> low, Vector<T> high) {
  if constexpr (relation == kLess) return alive & (low < high);
  if constexpr (relation == kEqual) return alive & (low == high);
  return alive & (low <= high);
}
