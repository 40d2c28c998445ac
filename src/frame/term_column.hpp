#pragma once

#include "bml/frame.hpp"
#include "formula/indicators.hpp"

namespace bml {

// An evaluated variable of the formula: a numeric column, a factor, or the columns of a basis or of a lagged factor.
struct ModelVariable {
  std::string name;
  Column column;
  const Expression* expression = nullptr;
  std::vector<std::vector<double>> basis{};
  // The lag of a factor f has a column for each level but the first: that level, and the expression lag(f == level).
  std::vector<std::string> lagged_levels{};
  std::vector<Expression> lagged_dummies{};
  // For i(): its levels, without the columns, and the whole name of each column of the basis.
  std::optional<Indicators> indicators{};
  std::vector<std::string> column_names{};
};

// Evaluates an expression that is known to be numeric, a basis, i(), or the lag of a factor.
ModelVariable numeric_variable(std::string name, const Expression& expression, const Scope& scope);

// Gives a variable the levels of a fit. A row with any other level gets none, and `has_unseen_level` marks it.
Column with_levels(const Variable& variable, const std::vector<std::string>& levels,
                   std::vector<bool>& has_unseen_level);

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

using Terms = std::vector<std::vector<Ingredient>>;

// Counts a term's columns in the model matrix. The count is a double because it could overflow an integer.
double term_width(const std::vector<Ingredient>& ingredients);

// Computes the term's column number `index`. The first variable's levels vary fastest.
Predictor term_column(const std::vector<Ingredient>& ingredients, std::size_t index, std::size_t rows);

}  // namespace bml
