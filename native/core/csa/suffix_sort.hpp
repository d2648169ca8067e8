#pragma once

#include "base/pages.hpp"
#include "base/parallel.hpp"

namespace smi {

// The suffix array of a text with no zero in it. The empty suffix is left out.
Pages<int32_t> sortSuffixes(const Pages<uint8_t>& text, const Workers& workers);

}  // namespace smi
