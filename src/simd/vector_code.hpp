#pragma once

#include <cstdint>
#include <string_view>

namespace bml {

// The baseline is what every processor of its kind has. On ARM that includes NEON.
enum class VectorCode : std::uint8_t { baseline, avx2, avx512 };

// The widest that the processor has, whatever the settings.
VectorCode widest_vector_code();
// The widest that BML_VECTOR_CODE and the limit below allow too.
VectorCode vector_code();
void limit_vector_code(VectorCode widest);
std::string_view vector_code_name();

}  // namespace bml
