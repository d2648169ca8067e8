#include "kernels/kernels.hpp"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace smi {
namespace {

#ifdef __x86_64__
// For the instruction sets that Clang's __builtin_cpu_supports has no name for.
bool cpuidHas(unsigned leaf, unsigned bitOfEcx) {
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  return __get_cpuid(leaf, &eax, &ebx, &ecx, &edx) != 0 && (ecx & bitOfEcx) != 0;
}

// All that a kernel's SMI_TARGET_BEGIN names, and all that the compiler takes those to imply. A virtual machine may
// hide any one of them, and without LZCNT its instruction silently runs as another.
bool runsAvx2() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
         cpuidHas(0x80000001, bit_LZCNT) && __builtin_cpu_supports("popcnt") && __builtin_cpu_supports("avx") &&
         __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("sse4.1") && __builtin_cpu_supports("ssse3") &&
         __builtin_cpu_supports("sse3");
}

bool runsAvx512() {
  return runsAvx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
         __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma") &&
         cpuidHas(1, bit_F16C);
}
#endif

// Best first.
std::vector<const Kernels*> runnable() {
  std::vector<const Kernels*> list;
#ifdef __x86_64__
  __builtin_cpu_init();
  if (runsAvx512()) list.push_back(&kAvx512Kernels);
  if (runsAvx2()) list.push_back(&kAvx2Kernels);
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

bool hasVnni() {
#ifdef __x86_64__
  return __builtin_cpu_supports("avx512vnni");
#else
  return false;
#endif
}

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
