#pragma once

#include "bml/frame.hpp"
#include "formula/evaluate.hpp"

namespace bml {

// Numbers, a factor, or the columns of a basis.
struct ModelVariable {
  std::string name;
  Column column;
  const Expression* expression = nullptr;
  std::vector<std::vector<double>> basis{};
};

// For an expression that is known to be numbers or a basis.
ModelVariable numeric_variable(std::string name, const Expression& expression, const Scope& scope);

// Which of a variable's columns enter a term: from level 0 for dummies, from level 1 for contrasts.
struct Ingredient {
  const ModelVariable* variable;
  std::size_t first_level;

  bool is_factor() const { return variable->column.is_text(); }
  std::size_t width() const {
    return is_factor() ? variable->column.levels.size() - first_level
                       : std::max<std::size_t>(1, variable->basis.size());
  }
};

// The number of a term's columns; as a double, since it may be vast.
double term_width(const std::vector<Ingredient>& ingredients);

// One of those columns. The first variable's levels change fastest.
Predictor term_column(const std::vector<Ingredient>& ingredients, std::size_t index, std::size_t rows);

}  // namespace bml
