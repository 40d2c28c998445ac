#pragma once

#include <array>

#include "simd/vector_code.hpp"

namespace bml {

// A version is null if it was not compiled.
template <class Function>
Function* version_to_use(const std::array<Function*, 3>& versions) {
  Function* const chosen = versions[static_cast<std::size_t>(vector_code())];
  return chosen != nullptr ? chosen : versions[0];
}

}  // namespace bml

// The version of a function in bml::HWY_NAMESPACE that suits this processor.
#define BML_DISPATCH(function)                             \
  version_to_use<decltype(HWY_STATIC_DISPATCH(function))>( \
      {&HWY_STATIC_DISPATCH(function), HWY_CHOOSE_AVX2(function), HWY_CHOOSE_AVX3(function)})
