#pragma once

#include "formula/arguments.hpp"
#include "formula/indicators.hpp"

namespace bml {

// A basis is a call of poly(), ns() or bs(). It has several columns, so it can only be a term or a part of one.
bool is_basis(const Expression& expression);

// The same holds for i().
inline bool has_several_columns(const Expression& expression) {
  return is_basis(expression) || is_indicators(expression);
}

// Gives the variables that such a call's columns are made of. Any other expression is its own.
inline std::vector<const Expression*> variables_behind(const Expression& expression) {
  if (is_indicators(expression)) return indicated_variables(expression);
  return {is_basis(expression) ? &subject_of(expression) : &expression};
}

// Evaluates a basis at these values of its argument, giving the same columns as R. The knots or centers are fixed by
// the values of the first evaluation, and are reused for later ones.
std::vector<std::vector<double>> basis_columns(const Expression& call, const std::vector<double>& values,
                                               const Scope& scope);

}  // namespace bml
