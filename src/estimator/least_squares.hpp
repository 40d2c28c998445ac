#pragma once

#include "pairs/pair_fit.hpp"

namespace bml {

// Least squares on the units of these moments: the coefficients and sigma2, with the classical covariance.
// `absorbed_share` is the number of absorbed effects a row, so that subsets of the rows lose their part of them.
ModelFit fit_least_squares(const Moments& moments, const Basis& basis, double absorbed_share, bool with_covariance);

}  // namespace bml
