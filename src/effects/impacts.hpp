#pragma once

#include "effects/impact_sources.hpp"
#include "lag/traces.hpp"
#include "model/combination.hpp"

namespace bml {

// The spatial multiplier: (I - rho W)^-1, or for the estimator `mess` exp(-alpha W) with rho = 1 - exp(alpha).
enum class Spread { none, inverse, exponential };

// Returns the impacts "direct(x)", "indirect(x)" and "total(x)" for each variable x, as functions of the coefficients.
// The traces must outlive them.
std::vector<TermFunction> impact_functions(const Frame& frame, const std::vector<Spillover>& spillovers, Spread spread,
                                           const Traces& traces);

}  // namespace bml
