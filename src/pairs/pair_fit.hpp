#pragma once

#include "model/fit.hpp"
#include "pairs/basis.hpp"

namespace bml {

inline constexpr double largest_atanh_psi = 9;

// Maximizes the bivariate marginal likelihood. The estimate holds the coefficients, sigma2 and psi at the highest peak.
Fit estimate_pairs(const Moments& moments, const Basis& basis);

// Does the same, and adds the covariance (the inverse Fisher information) and the tests of psi = 0.
PairFit fit_pairs(const Moments& moments, const Basis& basis);

// Sets the inverse Fisher information at the fit's estimates. `root` is F with FF' = (S + wD)xx^-1, in the basis.
void set_fisher_covariance(PairFit& fit, const Basis& basis, const Matrix& root, const Moments& moments);

// Returns the Wald and score statistics for psi = 0. `psi_under_null` is the psi of the least-squares residuals.
PsiTests psi_statistics_of(const Moments& moments, double psi, double psi_under_null);

}  // namespace bml
