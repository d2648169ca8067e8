#pragma once

#include "file/file.hpp"
#include "shard/shard.hpp"

namespace smi {

struct OpenedIndex {
  Parts parts;
  Pages<uint8_t> catalogue;  // series names and times, which TypeScript reads
};

// Checks every checksum and every structure that a walk relies on. A shard that this process has already opened, in any
// thread and from any file, is shared.
OpenedIndex openIndex(const Source& source, const Workers& workers);

}  // namespace smi
