#include "core/vector_code.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>

namespace bml {
namespace {

VectorCode widest_vector_code() {
  const char* given = std::getenv("BML_VECTOR_CODE");
  const std::string_view setting = given == nullptr ? "" : given;
  if (setting == "off") return VectorCode::portable;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma"))
    return setting != "avx2" && __builtin_cpu_supports("avx512f") ? VectorCode::avx512 : VectorCode::avx2;
#endif
  return VectorCode::portable;
}

std::atomic<VectorCode> vector_code_limit = VectorCode::avx512;

}  // namespace

VectorCode vector_code() {
  static const VectorCode widest = widest_vector_code();
  return std::min(widest, vector_code_limit.load(std::memory_order_relaxed));
}

void limit_vector_code(VectorCode widest) { vector_code_limit = widest; }

std::string_view vector_code_name() {
  return std::array{"portable", "avx2", "avx512"}[static_cast<std::size_t>(vector_code())];
}

}  // namespace bml
