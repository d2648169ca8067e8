#include "base/pages.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstring>
#include <new>

namespace smi {
namespace {

constexpr size_t kHugePage = size_t{2} << 20;

#ifdef SMI_SANITIZED
// Sanitizers watch the heap, not mappings.
constexpr size_t kSmallestMapping = SIZE_MAX;
#else
constexpr size_t kSmallestMapping = 2 * kHugePage;
#endif

size_t paddingTo(size_t alignment, size_t value) { return (alignment - value % alignment) % alignment; }

}  // namespace

void adviseHugePages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) noexcept {
#ifdef MADV_HUGEPAGE
  const size_t skipped = paddingTo(kHugePage, reinterpret_cast<uintptr_t>(memory));
  if (bytes < skipped + kHugePage) return;
  madvise(static_cast<char*>(memory) + skipped, (bytes - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

void* allocatePages(size_t bytes) {
  if (bytes < kSmallestMapping) return std::memset(::operator new (bytes, std::align_val_t{kCacheLine}), 0, bytes);

  const size_t kept = bytes + paddingTo(static_cast<size_t>(getpagesize()), bytes);
  void* mapping = mmap(nullptr, kept + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  const size_t skipped = paddingTo(kHugePage, reinterpret_cast<uintptr_t>(mapping));
  char* start = static_cast<char*>(mapping) + skipped;
  if (skipped > 0) munmap(mapping, skipped);
  munmap(start + kept, kHugePage - skipped);
  adviseHugePages(start, kept);
  return start;
}

void freePages(void* memory, size_t bytes) noexcept {
  if (bytes < kSmallestMapping) {
    ::operator delete (memory, std::align_val_t{kCacheLine});
  } else {
    munmap(memory, bytes);
  }
}

}  // namespace smi
