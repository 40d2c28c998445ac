#pragma once

#include "model/fit.hpp"
#include "pairs/basis.hpp"

// Two-stage least squares on the moments of pairs, with H the instruments and Z the regressors. Without endogenous
// columns it is plain least squares.
namespace bml {

// S + wD, with w as at psi = c. It is a multiple of M(c).
Matrix metric_at(const Moments& moments, double correlation);

// theta = K^-1 Mzh Mhh^-1 Mhy, with K = Mzh Mhh^-1 Mhz. Directions that the pairs cannot identify are left out.
struct TwoStage {
  TwoStage(const Matrix& metric, const Basis& basis);

  // (-theta, 1) on z, whose product with a row is its residual.
  Vector residual_weights() const;
  // K^-1 Mzh Mhh^-1, as weights on z: what a sum of z e adds to theta.
  Matrix sensitivity() const;

  Vector theta;
  // F with FF' = K^-1.
  Matrix root;
  Matrix null_directions;
  // With a column for each of z, and 0 but for the instruments: Mzh Mhh^-1.
  Matrix projection;
};

// The user's coefficients under a metric such as S + wD, in two stages if some columns are endogenous. Those that it
// cannot identify are lost.
Fit coefficients_under(const Matrix& metric, const Basis& basis);

// Alternates theta(psi) with the residuals' psi, from 0. The rest is as for fit_pairs(), but there is no likelihood.
PairFit fit_pairs_with_instruments(const Moments& moments, const Basis& basis, bool with_inference);

}  // namespace bml
