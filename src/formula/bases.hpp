#pragma once

#include "formula/evaluate.hpp"

namespace bml {

// Whether it is poly(), ns() or bs(): a variable of several columns, which can only be a term or a part of one.
bool is_basis(const Expression& expression);

// Its columns as R has them, at these values of its argument. Its knots or centers come from the first values that it
// sees.
std::vector<std::vector<double>> basis_columns(const Expression& call, const std::vector<double>& values,
                                               const Scope& scope);

}  // namespace bml
