#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "bml/options.hpp"

namespace bml {

// In the order of their enums.
inline constexpr auto scheme_names =
    std::to_array<std::string_view>({"random", "lattice", "all", "file", "nearest", "cells"});
inline constexpr auto estimator_names =
    std::to_array<std::string_view>({"single", "besag", "pooled", "tuned", "ols", "sem_ml", "sem_gmm"});
inline constexpr auto interval_names =
    std::to_array<std::string_view>({"fisher", "fisher_diagonal", "spread", "jackknife", "bootstrap_percentile",
                                     "bootstrap_basic", "bootstrap_bca", "classical"});

// Results use these for the parameters of the errors, so a predictor with such a name is written in backticks.
inline constexpr auto parameter_names =
    std::to_array<std::string_view>({"sigma2", "psi", "innovation_variance", "lambda", "tuning"});
bool is_parameter_name(std::string_view term);

inline bool is_bootstrap(Interval interval) { return name(interval).starts_with("bootstrap"); }

// "estimator/interval".
std::string name(Method method);

// The pairings that make sense.
const std::vector<Method>& valid_methods();

// Reads "estimator/interval", or refuses with the list of valid pairings.
Method parse_method(std::string_view text);

}  // namespace bml
