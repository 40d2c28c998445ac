#pragma once

#include <vector>

#include "model/basis.hpp"
#include "model/fit.hpp"

namespace bml {

// The bivariate marginal likelihood fit at its highest peak: the coefficients, sigma2 and psi.
Fit estimate_pairs(const Moments& moments, const Basis& basis);

// The same, with Fisher's covariance and the tests of psi = 0.
PairFit fit_pairs(const Moments& moments, const Basis& basis);

}  // namespace bml
