#pragma once

#include "bml/frame.hpp"
#include "likelihood/margin.hpp"
#include "model/combination.hpp"

namespace bml {

// The frame's own variations, and one for each predictor that is in none of them: a dummy goes from its factor's base
// level to 1, and any other rises. They are in the order of the predictors.
std::vector<Variation> variations_of(const Frame& frame);

// For each variation, the mean over the rows of what it does to the mean response, as "marginal(x)". Each function is
// the tangent at these coefficients, so that a bootstrap need not go through the rows for each draw.
std::vector<TermFunction> marginal_effects(const DiscreteMargin& margin, const Frame& frame, std::size_t rows,
                                           const Vector& coefficients);

}  // namespace bml
