#pragma once

#include "estimator/spec.hpp"
#include "interval/tile_views.hpp"

namespace bml {

// The tiles' mean residuals under an estimator, fitted by each of the tiles' models. It is computed once for the
// estimator's resampling.
const ResidualFit& residual_fit_of(const Sample& sample, Estimator estimator);

}  // namespace bml
