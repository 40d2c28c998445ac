#pragma once

#include "estimator/spec.hpp"
#include "interval/influence.hpp"

// These implement Influence::tile_residuals() and Influence::downward_bias(); interval/influence.hpp describes them.
namespace bml {

TileResiduals tile_residuals_of(const Sample& sample, Estimator estimator);
Vector downward_bias_of(const Sample& sample, Estimator estimator, const Matrix& error_covariance);

// Does the same for the residual a'z, where a is `weights` and z is a row in the basis.
TileResiduals tile_residuals_along(const Sample& sample, const Vector& weights);

}  // namespace bml
