#include "core/vector_code.hpp"

#include <atomic>
#include <cstdlib>

namespace bml {
namespace {

std::atomic<bool> vector_code_allowed = true;

bool vector_code_available() {
  const char* setting = std::getenv("BML_VECTOR_CODE");
  if (setting != nullptr && std::string_view(setting) == "off") return false;
#ifdef BML_HAS_AVX2_CODE
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
#else
  return false;
#endif
}

}  // namespace

bool vector_code_enabled() {
  static const bool available = vector_code_available();
  return available && vector_code_allowed.load(std::memory_order_relaxed);
}

void allow_vector_code(bool allowed) { vector_code_allowed = allowed; }

std::string_view vector_code_name() { return vector_code_enabled() ? "avx2" : "portable"; }

}  // namespace bml
