#pragma once

#include <functional>

namespace smi::binding {

// Runs the task on a thread of this addon's own, so that libuv's few threads stay free for files and DNS. The pool
// grows as needed. The task must not throw.
void runInBackground(std::function<void()> task);

}  // namespace smi::binding
