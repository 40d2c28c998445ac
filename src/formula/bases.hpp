#pragma once

#include "formula/evaluate.hpp"

namespace bml {

// A basis is a call of poly(), ns() or bs(). It has several columns, so it can only be a term or a part of one.
bool is_basis(const Expression& expression);

// Evaluates a basis at these values of its argument, giving the same columns as R. The knots or centers are fixed by
// the values of the first evaluation, and are reused for later ones.
std::vector<std::vector<double>> basis_columns(const Expression& call, const std::vector<double>& values,
                                               const Scope& scope);

}  // namespace bml
