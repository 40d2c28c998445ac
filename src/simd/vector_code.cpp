#include "simd/vector_code.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>

#include <hwy/detect_compiler_arch.h>

#include "system/resources.hpp"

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
  static const VectorCode widest = !os::has_avx2()    ? VectorCode::baseline
                                   : os::has_avx512() ? VectorCode::avx512
                                                      : VectorCode::avx2;
  return widest;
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
