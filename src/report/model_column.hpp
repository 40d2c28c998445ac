#pragma once

#include <array>
#include <string>

#include "config/json.hpp"

namespace bml {

inline constexpr std::array estimate_numbers{"estimate", "se", "lower", "upper", "p_value"};
inline constexpr std::array fit_numbers{"r_squared", "within_r_squared", "loglik", "aic"};

// One method's part of a fit's summary: a column of `bml table`, as its JSON has it. An empty method means the
// headline, and a bare estimator its main method. Refuses one that the fit lacks.
Json model_of(const std::string& name, const Json& summary, std::string method);

}  // namespace bml
