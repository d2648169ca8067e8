#pragma once

#include <napi.h>

namespace smi::binding {

void exposeReplacing(Napi::Object exports);

}  // namespace smi::binding
