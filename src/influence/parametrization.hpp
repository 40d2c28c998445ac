#pragma once

#include <functional>
#include <memory>

#include "interval/influence.hpp"
#include "sample/sample.hpp"

namespace bml {

// Estimates that are nearly normal, of which an estimator's terms are smooth functions. A test of a linear function of
// them keeps its level where the delta method on the terms would not.
struct Parametrization {
  Vector center;
  // On tiles this is the sum of u u', which gives only the shape. The interval judges each direction's size.
  Matrix covariance;
  std::function<Vector(const Vector& point)> terms_at;
  // Turns a gradient in the terms into one in these estimates.
  std::function<Vector(const Vector& point, const Vector& gradient)> pulled_back;
  // Gives the influence of the one estimate g'center under the null hypothesis `point`. It is null unless on tiles.
  std::function<std::unique_ptr<Influence>(const Vector& point, const Vector& gradient)> influence_on{};
  // With instruments, this tests whether any coefficients at all fit them, given a factor on the covariance.
  std::function<double(double inflation)> p_value_of_instruments{};
};

// The terms on their scales, such as log(sigma2), with the covariance that the terms themselves have.
Parametrization scaled_terms(std::span<const Term> terms, const Vector& estimate, const Matrix& covariance);

// The same, with the covariance from deleting an estimator's blocks or tiles.
Parametrization scaled_terms(const Sample& sample, Estimator estimator, Partition partition);

// The influence of a single estimate on tiles, with its variance by the block jackknife.
std::unique_ptr<Influence> influence_of_one(TileEffects effects, TileResiduals residuals, double block_variance);

}  // namespace bml
