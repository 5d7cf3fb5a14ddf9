// telm._processor: which engines this machine can run. It is compiled for any machine, and loaded first.
#include <nanobind/nanobind.h>

namespace {

nanobind::list instruction_sets() {
  nanobind::list names;
#if defined(__x86_64__) && defined(__GNUC__)
  if (__builtin_cpu_supports("avx512f") != 0) names.append("avx512");
  if (__builtin_cpu_supports("avx2") != 0 && __builtin_cpu_supports("fma") != 0) names.append("avx2");
#endif
  names.append("baseline");
  return names;
}

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro declares it.
NB_MODULE(_processor, extension) { extension.def("instruction_sets", instruction_sets); }
