#pragma once

#include "estimator/spec.hpp"
#include "interval/influence.hpp"

// What the residuals of a fit to moments say by tile. Influence describes both functions.
namespace bml {

TileResiduals tile_residuals_of(const Sample& sample, Estimator estimator);
Vector downward_bias_of(const Sample& sample, Estimator estimator, const Matrix& error_covariance);

}  // namespace bml
