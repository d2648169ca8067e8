inline uint32_t checksum(uint32_t crc, ByteSpan bytes) {
  uint64_t state = ~crc;
  size_t i = 0;
  for (; i + 8 <= bytes.size(); i += 8) state = _mm_crc32_u64(state, loadUnaligned<uint64_t>(&bytes[i]));
  for (; i < bytes.size(); ++i) state = _mm_crc32_u8(static_cast<uint32_t>(state), bytes[i]);
  return ~static_cast<uint32_t>(state);
}
