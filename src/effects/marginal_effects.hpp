#pragma once

#include "bml/frame.hpp"
#include "likelihood/margin.hpp"
#include "model/combination.hpp"

namespace bml {

// Lists the changes whose marginal effects are reported, in the order of the predictors: the frame's own variations,
// and for each other predictor a derivative, or for a dummy the change from its factor's base level to 1.
std::vector<Variation> variations_of(const Frame& frame);

// Returns each variation's average marginal effect on the mean response, named "marginal(x)". Each function is
// linearized at these coefficients, so that a bootstrap need not go through the rows for each draw.
std::vector<TermFunction> marginal_effects(const DiscreteMargin& margin, const Frame& frame, std::size_t rows,
                                           const Vector& coefficients);

}  // namespace bml
