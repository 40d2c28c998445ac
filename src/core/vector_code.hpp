#pragma once

#include <cstdint>
#include <string_view>

// clang's `flatten` inlines only direct calls. The calls that remain would pass 256-bit values between AVX2 and
// portable code, which expect them in different registers. So only g++ builds run_as_avx2.
#if defined(__x86_64__) && !defined(__clang__)
#define BML_HAS_AVX2_CODE
#endif

namespace bml {

// Four doubles that are worked on at once. Kernels keep such values in plain variables: g++ copies a struct around one
// in halves, which stalls the next load.
using Quad = double __attribute__((vector_size(32)));

// These read and write four doubles anywhere in an array. They hand out no reference, which would promise the
// alignment of a vector register. The attributes follow the name, since clang ignores an alignment after the type.
using StoredQuad __attribute__((vector_size(32), aligned(8), may_alias)) = double;
static_assert(alignof(StoredQuad) == 8);
inline Quad quad_at(const double* values) { return *reinterpret_cast<const StoredQuad*>(values); }
inline void set_quad(double* values, Quad quad) { *reinterpret_cast<StoredQuad*>(values) = quad; }
inline void add_quad(double* values, Quad quad) { set_quad(values, quad_at(values) + quad); }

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
