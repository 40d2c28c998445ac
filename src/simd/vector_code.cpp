#include "simd/vector_code.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>

#include <hwy/detect_compiler_arch.h>

namespace bml {
namespace {

VectorCode vector_code_in_environment() {
  const char* given = std::getenv("BML_VECTOR_CODE");
  const std::string_view setting = given == nullptr ? "" : given;
  return setting == "off" ? VectorCode::baseline : setting == "avx2" ? VectorCode::avx2 : VectorCode::avx512;
}

std::atomic<VectorCode> vector_code_limit = VectorCode::avx512;

}  // namespace

// Highway's own test is in its compiled library, which the R package cannot have.
VectorCode widest_vector_code() {
#if HWY_ARCH_X86_64 && defined(__GNUC__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma"))
    return __builtin_cpu_supports("avx512vl") ? VectorCode::avx512 : VectorCode::avx2;
#endif
  return VectorCode::baseline;
}

VectorCode vector_code() {
  static const VectorCode widest = std::min(widest_vector_code(), vector_code_in_environment());
  return std::min(widest, vector_code_limit.load(std::memory_order_relaxed));
}

void limit_vector_code(VectorCode widest) { vector_code_limit = widest; }

std::string_view vector_code_name() {
  return std::array{HWY_ARCH_ARM_A64 ? "neon" : "portable", "avx2", "avx512"}[static_cast<std::size_t>(vector_code())];
}

}  // namespace bml
