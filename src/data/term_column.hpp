#pragma once

#include "bml/frame.hpp"
#include "data/expression.hpp"
#include "data/table.hpp"

namespace bml {

// Numbers, or a factor.
struct ModelVariable {
  std::string name;
  Column column;
  const Expression* expression = nullptr;
};

// Which of a variable's columns enter a term: from level 0 for dummies, from level 1 for contrasts.
struct Ingredient {
  const ModelVariable* variable;
  std::size_t first_level;

  bool is_factor() const { return variable->column.is_text(); }
  std::size_t width() const { return is_factor() ? variable->column.levels.size() - first_level : 1; }
};

// The number of a term's columns; as a double, since it may be vast.
double term_width(const std::vector<Ingredient>& ingredients);

// One of those columns. The first variable's levels change fastest.
Predictor term_column(const std::vector<Ingredient>& ingredients, std::size_t index, std::size_t rows);

}  // namespace bml
