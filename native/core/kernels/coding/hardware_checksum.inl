// CRC-32C by instruction. Each takes three cycles but one can start every cycle, so three streams run side by side.

constexpr size_t kStreamBytes = 8192;

// Polynomials are held as the checksum holds them, with the constant term in the top bit.
constexpr uint32_t timesX(uint32_t polynomial) { return (polynomial >> 1) ^ (0x82F63B78 & (0 - (polynomial & 1))); }

// What a state becomes after a stream of zeros: its product with x to the power of the stream's bits.
inline uint32_t acrossStream(uint64_t state) {
  constexpr uint32_t kPower = [] {
    uint32_t power = 1U << 31;
    for (size_t bit = 0; bit < 8 * kStreamBytes; ++bit) power = timesX(power);
    return power;
  }();
  uint32_t product = 0;
  for (unsigned bit = 0; bit < 32; ++bit) product = timesX(product) ^ (((state >> bit) & 1) != 0 ? kPower : 0);
  return product;
}

inline uint32_t checksum(uint32_t crc, ByteSpan bytes) {
  uint64_t state = ~crc;
  size_t i = 0;
  for (; i + 3 * kStreamBytes <= bytes.size(); i += 3 * kStreamBytes) {
    uint64_t second = 0, third = 0;
    for (size_t at = i; at < i + kStreamBytes; at += 8) {
      state = _mm_crc32_u64(state, loadUnaligned<uint64_t>(&bytes[at]));
      second = _mm_crc32_u64(second, loadUnaligned<uint64_t>(&bytes[at + kStreamBytes]));
      third = _mm_crc32_u64(third, loadUnaligned<uint64_t>(&bytes[at + 2 * kStreamBytes]));
    }
    state = acrossStream(acrossStream(state) ^ second) ^ third;
  }
  for (; i + 8 <= bytes.size(); i += 8) state = _mm_crc32_u64(state, loadUnaligned<uint64_t>(&bytes[i]));
  for (; i < bytes.size(); ++i) state = _mm_crc32_u8(static_cast<uint32_t>(state), bytes[i]);
  return ~static_cast<uint32_t>(state);
}
