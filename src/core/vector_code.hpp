#pragma once

#include <string_view>

namespace bml {

// Whether AVX2 code is in use: the processor has it, and neither BML_VECTOR_CODE=off nor the switch below forbids it.
bool vector_code_enabled();
void allow_vector_code(bool allowed);
std::string_view vector_code_name();

#if defined(__x86_64__)
template <class Kernel>
[[gnu::target("avx2,bmi,bmi2,popcnt"), gnu::flatten]] void run_as_avx2(const Kernel& kernel) {
  kernel();
}
#endif

// Compiles a kernel twice, with everything that it calls inlined, and picks a version at run time.
// Both do the same arithmetic in the same order, so they give the same bits.
template <class Kernel>
void run_vectorized(const Kernel& kernel) {
#if defined(__x86_64__)
  if (vector_code_enabled()) return run_as_avx2(kernel);
#endif
  kernel();
}

}  // namespace bml
