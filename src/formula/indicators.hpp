#pragma once

#include "formula/evaluate.hpp"

namespace bml {

// The columns of i(f, x, ref, keep), as in fixest: for each level of f its dummy, or that times x.
struct Indicators {
  // The text of f.
  std::string factor;
  // The levels that have a column or are a reference, in order, and the name of each one's column, or "".
  std::vector<std::string> levels{};
  std::vector<std::string> names{};
  // A row whose level the fitted rows lack is missing in all of them.
  std::vector<std::vector<double>> columns{};
};

inline bool is_indicators(const Expression& expression) { return expression.is_call("i"); }

Indicators indicators_of(const Expression& call, const Scope& scope);

// Gives f, and then any x.
std::vector<const Expression*> indicated_variables(const Expression& call);

}  // namespace bml
