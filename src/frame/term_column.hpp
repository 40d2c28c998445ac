#pragma once

#include "bml/frame.hpp"
#include "formula/evaluate.hpp"

namespace bml {

// An evaluated variable of the formula: a numeric column, a factor, or the columns of a polynomial or spline basis.
struct ModelVariable {
  std::string name;
  Column column;
  const Expression* expression = nullptr;
  std::vector<std::vector<double>> basis{};
};

// Evaluates an expression that is known to be numeric or a basis.
ModelVariable numeric_variable(std::string name, const Expression& expression, const Scope& scope);

// One variable of a term. A factor enters from level 0 for a full set of dummies, or from level 1 for contrasts.
struct Ingredient {
  const ModelVariable* variable;
  std::size_t first_level;

  bool is_factor() const { return variable->column.is_text(); }
  std::size_t width() const {
    return is_factor() ? variable->column.levels.size() - first_level
                       : std::max<std::size_t>(1, variable->basis.size());
  }
};

// Counts a term's columns in the model matrix. The count is a double because it could overflow an integer.
double term_width(const std::vector<Ingredient>& ingredients);

// Computes the term's column number `index`. The first variable's levels vary fastest.
Predictor term_column(const std::vector<Ingredient>& ingredients, std::size_t index, std::size_t rows);

}  // namespace bml
