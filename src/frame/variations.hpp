#pragma once

#include "formula/evaluate.hpp"
#include "frame/term_column.hpp"

namespace bml {

// For marginal effects: how these terms' columns change with each variable that enters an interaction, several terms or
// also an offset.
// A number is followed in the largest form that all its uses share: age in age + I(age^2), but log(area) in log(area) +
// I(log(area)^2). A lag is a variable of its own, and conditions such as age > 50 stay as they are.
std::vector<Variation> variations_through(const std::vector<std::vector<Ingredient>>& terms,
                                          const std::vector<Expression>& offsets, const Scope& scope);

}  // namespace bml
