// Phase 3 where the keys lie open.

template <class T>
inline size_t keepTypedMatches(const T* keys, const Plan& plan, std::span<uint32_t> starts) {
#ifdef SMI_CAN_PERMUTE
  if constexpr (sizeof(T) <= 4) {
    if (plan.length() <= 32) return keepByPermuting(keys, plan, starts);
  }
#endif
  size_t kept = 0;
  for (const uint32_t start : starts)
    if (plan.matches(keys + start)) starts[kept++] = start;
  return kept;
}

inline size_t keepMatches(ValueSpan keys, const Plan& plan, std::span<uint32_t> starts) {
  if (keys.type == ValueType::Int8) return keepTypedMatches(static_cast<const int8_t*>(keys.data), plan, starts);
  if (keys.type == ValueType::Int16) return keepTypedMatches(static_cast<const int16_t*>(keys.data), plan, starts);
  if (keys.type == ValueType::Int32) return keepTypedMatches(static_cast<const int32_t*>(keys.data), plan, starts);
  return keepTypedMatches(static_cast<const int64_t*>(keys.data), plan, starts);
}

inline uint32_t matchLanes(const int32_t* window, const Plan& plan) {
  Flags<int32_t> alive = allAlive<int32_t>();
  Ints low = loadVector(window + size_t{plan.link(0).position()} * kLanes<int32_t>);
  for (uint32_t k = 1; k < plan.length(); ++k) {
    const Link link = plan.link(k);
    const Ints high = loadVector(window + size_t{link.position()} * kLanes<int32_t>);
    alive = link.relation() == kLess    ? keepIf<kLess, int32_t>(alive, low, high)
            : link.relation() == kEqual ? keepIf<kEqual, int32_t>(alive, low, high)
                                        : keepIf<kLessOrEqual, int32_t>(alive, low, high);
    low = high;
  }
  return static_cast<uint32_t>(aliveBits<int32_t>(alive));
}
