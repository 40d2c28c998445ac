#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "bml/options.hpp"

namespace bml {

// In the order of their enums.
inline constexpr auto scheme_names =
    std::to_array<std::string_view>({"random", "lattice", "all", "file", "nearest", "cells"});
inline constexpr auto refitting_names = std::to_array<std::string_view>({"auto", "exact", "one_step"});
inline constexpr auto cutoff_kernel_names = std::to_array<std::string_view>({"uniform", "bartlett"});
#define BML_NAME(name) #name,
inline constexpr auto family_names = std::to_array<std::string_view>({BML_FAMILIES(BML_NAME)});
inline constexpr auto estimator_names = std::to_array<std::string_view>({BML_ESTIMATORS(BML_NAME)});
inline constexpr auto interval_names = std::to_array<std::string_view>({BML_INTERVALS(BML_NAME)});
#undef BML_NAME

// The enumerator with one of these names.
template <class Enum, std::size_t Count>
Enum named(const std::array<std::string_view, Count>& names, std::string_view text) {
  return static_cast<Enum>(std::find(names.begin(), names.end(), text) - names.begin());
}

// "estimator/interval".
std::string name(Method method);

}  // namespace bml
