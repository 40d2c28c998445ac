#pragma once

#include <vector>

#include "model/fit.hpp"
#include "pairs/basis.hpp"

namespace bml {

inline constexpr double largest_atanh_psi = 9;

// The bivariate marginal likelihood fit at its highest peak: the coefficients, sigma2 and psi.
Fit estimate_pairs(const Moments& moments, const Basis& basis);

// The same, with Fisher's covariance and the tests of psi = 0.
PairFit fit_pairs(const Moments& moments, const Basis& basis);

// From the fit's estimates, and F with FF' = (S + wD)xx^-1 in the basis.
void set_fisher_covariance(PairFit& fit, const Basis& basis, const Matrix& root, const Moments& moments);

// Wald's and the score test, from the fitted psi and that of the least-squares residuals.
PsiTests psi_statistics_of(const Moments& moments, double psi, double psi_under_null);

}  // namespace bml
