#pragma once

#include <cstdint>
#include <string_view>

// clang's `flatten` inlines only direct calls. The calls that remain would pass 256-bit values between AVX2 and
// portable code, which expect them in different registers. So only g++ builds run_as_avx2.
#if defined(__x86_64__) && !defined(__clang__)
#define BML_HAS_AVX2_CODE
#endif

namespace bml {

// Four doubles that are worked on at once. They may lie anywhere in an array of doubles.
// Kernels keep such values in plain variables: g++ copies a struct around one in halves, which stalls the next load.
// The attributes follow the name, since clang ignores an alignment that follows the type.
using Quad __attribute__((vector_size(32), aligned(8), may_alias)) = double;
static_assert(alignof(Quad) == 8);
inline const Quad& quad_at(const double* values) { return *reinterpret_cast<const Quad*>(values); }
inline Quad& quad_at(double* values) { return *reinterpret_cast<Quad*>(values); }

// Four doubles with the alignment of a vector register.
using Four = double __attribute__((vector_size(32)));

enum class VectorCode : std::uint8_t { portable, avx2, avx512 };

// The widest that the processor has, and that BML_VECTOR_CODE and the limit below allow.
VectorCode vector_code();
void limit_vector_code(VectorCode widest);
std::string_view vector_code_name();

#ifdef BML_HAS_AVX2_CODE
template <class Kernel>
[[gnu::target("avx2,bmi,bmi2,popcnt"), gnu::flatten]] void run_as_avx2(const Kernel& kernel) {
  kernel();
}
#endif

// Compiles a kernel twice, with everything that it calls inlined, and picks a version at run time.
// Both do the same arithmetic in the same order, so they give the same bits.
template <class Kernel>
void run_vectorized(const Kernel& kernel) {
#ifdef BML_HAS_AVX2_CODE
  if (vector_code() != VectorCode::portable) return run_as_avx2(kernel);
#endif
  kernel();
}

}  // namespace bml
