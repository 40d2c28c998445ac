#pragma once

#include "newdata/fitted_data.hpp"

namespace bml {

// Writes the config of a study that repeats a fit on noise like its residuals. `summary` is that of the fit, and
// `coefficients` are those of its headline.
Json placebo_config(const FittedData& fitted, const Json& summary, std::span<const double> coefficients);

// Says in a sentence what the noise of such a config is.
std::string noise_in_words(const Json& config, const std::string& distance_unit);

}  // namespace bml
