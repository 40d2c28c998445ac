#pragma once

#include "estimate/pair_fit.hpp"
#include "resample/plan.hpp"

// The tuned estimator: beta(c) = Mxx(c)^-1 Mxy(c) is unbiased for any fixed c, so c is chosen to minimize its variance.
namespace bml {

// The c, among tanh(-1, -0.8, ..., 2.6), with the least mean log variance of the slopes when each small block is
// deleted in turn. Terms that a deletion loses have no say.
double choose_tuning(const Plan& plan, const Basis& basis, bool has_intercept);

// The coefficients at c, and then c.
Fit fit_tuned(const Moments& moments, const Basis& basis, double tuning);

}  // namespace bml
