#include "kernels/kernels.hpp"

namespace smi {
namespace {

// Best first.
std::vector<const Kernels*> runnable() {
  std::vector<const Kernels*> list;
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
      list.push_back(&kAvx512Kernels);
    list.push_back(&kAvx2Kernels);
  }
#endif
  list.push_back(&kPortableKernels);
  return list;
}

std::atomic<const Kernels*>& chosen() {
  static std::atomic<const Kernels*> choice{runnable().front()};
  return choice;
}

}  // namespace

const Kernels& kernels() { return *chosen().load(std::memory_order_relaxed); }

void selectKernels(const std::string& name) {
  const std::vector<const Kernels*> list = runnable();
  const auto found =
      std::find_if(list.begin(), list.end(), [&](const Kernels* candidate) { return name == candidate->name; });
  checkArgument(found != list.end(), "this CPU has no such kernel");
  chosen() = *found;
}

std::vector<std::string> supportedKernels() {
  std::vector<std::string> names;
  for (const Kernels* candidate : runnable()) names.emplace_back(candidate->name);
  return names;
}

}  // namespace smi
