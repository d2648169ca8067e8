#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

namespace smi {

constexpr size_t kCacheLine = 64;

inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  // Without a side effect, GCC deletes any function or loop that only prefetches.
  asm volatile("");
}

void* allocatePages(size_t bytes);
void freePages(void* memory, size_t bytes) noexcept;

// Asks for huge pages under memory that someone else allocated. Only a hint.
void adviseHugePages(void* memory, size_t bytes) noexcept;

// A zeroed, cache-aligned array. A large one sits on huge pages and goes back to the system when freed.
template <class T>
class Pages {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Pages() = default;
  explicit Pages(size_t size) : data_(static_cast<T*>(allocatePages(size * sizeof(T)))), size_(size) {}
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  Pages(Pages&& other) noexcept : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
  Pages& operator=(Pages&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Pages() { freePages(data_, bytes()); }

  T* data() { return data_; }
  const T* data() const { return data_; }
  size_t size() const { return size_; }
  size_t bytes() const { return size_ * sizeof(T); }
  T& operator[](size_t i) { return data_[i]; }
  const T& operator[](size_t i) const { return data_[i]; }

 private:
  T* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace smi
