#pragma once

#include "model/fit.hpp"
#include "pairs/basis.hpp"

// Two-stage least squares on the moments of pairs, with H the instruments and Z the regressors. Without endogenous
// columns it is plain least squares.
namespace bml {

// Returns M = S + wD, the generalized least squares cross-products, with the variance ratio w at psi = `correlation`.
Matrix metric_at(const Moments& moments, double correlation);

// theta = K^-1 Mzh Mhh^-1 Mhy, with K = Mzh Mhh^-1 Mhz. Directions that the pairs cannot identify are left out.
struct TwoStage {
  TwoStage(const Matrix& metric, const Basis& basis);

  // Returns (-theta, 1), padded with zeros, whose product with a row z is that row's residual.
  Vector residual_weights() const;
  // Returns K^-1 Mzh Mhh^-1, with a column for each entry of z. It maps a sum of z e to the error in theta.
  Matrix sensitivity() const;

  Vector theta;
  // A factor F with FF' = K^-1.
  Matrix root;
  Matrix null_directions;
  // The first-stage coefficients Mzh Mhh^-1, with a column for each entry of z. Only the instruments' are nonzero.
  Matrix projection;
};

// Solves for the user's coefficients from cross-products such as S + wD, in two stages if some columns are endogenous.
// Coefficients that are not identified are marked as lost.
Fit coefficients_under(const Matrix& metric, const Basis& basis);

// Like fit_pairs(), but with no likelihood: from psi = 0, it alternates 2SLS given psi with the residuals' psi.
PairFit fit_pairs_with_instruments(const Moments& moments, const Basis& basis, bool with_inference);

}  // namespace bml
