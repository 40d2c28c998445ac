#pragma once

#include <array>

#include "simd/vector_code.hpp"

namespace bml {

// A version is null if it was not compiled.
template <class Function>
Function* version_for(VectorCode code, const std::array<Function*, 3>& versions) {
  Function* const chosen = versions[static_cast<std::size_t>(code)];
  return chosen != nullptr ? chosen : versions[0];
}

}  // namespace bml

// These give a version of a function in bml::HWY_NAMESPACE. The second gives the one that suits this processor.
#define BML_VERSION_FOR(code, function)                 \
  version_for<decltype(HWY_STATIC_DISPATCH(function))>( \
      code, {&HWY_STATIC_DISPATCH(function), HWY_CHOOSE_AVX2(function), HWY_CHOOSE_AVX3(function)})
#define BML_DISPATCH(function) BML_VERSION_FOR(vector_code(), function)
