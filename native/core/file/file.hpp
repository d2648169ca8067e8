#pragma once

#include <algorithm>

#include "base/bytes.hpp"
#include "base/pages.hpp"

namespace smi {

// Bytes that an index is read from.
class Source {
 public:
  Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  virtual uint64_t size() const = 0;
  virtual void read(uint64_t offset, std::span<uint8_t> into) const = 0;

  // The same for two sources that are one file; empty for what is no file.
  virtual std::string identity() const { return {}; }
};

class MemorySource : public Source {
 public:
  explicit MemorySource(ByteSpan bytes) : bytes_(bytes.size()) { std::copy(bytes.begin(), bytes.end(), bytes_.data()); }

  uint64_t size() const override { return bytes_.size(); }
  void read(uint64_t offset, std::span<uint8_t> into) const override {
    std::copy_n(bytes_.data() + offset, into.size(), into.data());
  }

 private:
  Pages<uint8_t> bytes_;
};

// Holds its own descriptor, so that the caller may close theirs, or end, while a thread still uses this one.
// A failed system call throws std::system_error.
class File : public Source {
 public:
  explicit File(int descriptor);
  ~File() override;

  uint64_t size() const override;
  void read(uint64_t offset, std::span<uint8_t> into) const override;
  std::string identity() const override;
  void write(uint64_t offset, ByteSpan bytes) const;

 private:
  int descriptor_;
};

}  // namespace smi
