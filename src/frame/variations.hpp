#pragma once

#include "formula/evaluate.hpp"
#include "frame/term_column.hpp"

namespace bml {

// Finds, for marginal effects, how the terms' columns change with each variable that enters an interaction, several
// terms, or both a term and an offset. A numeric effect is taken with respect to the largest expression that all uses
// share: age in age + I(age^2), but log(area) in log(area) + I(log(area)^2). A spatial lag counts as a variable of its
// own, and conditions such as age > 50 are held fixed.
std::vector<Variation> variations_through(const std::vector<std::vector<Ingredient>>& terms,
                                          const std::vector<Expression>& offsets, const Scope& scope);

}  // namespace bml
