#include "data/term_column.hpp"

#include <fmt/format.h>

#include "core/pages.hpp"

namespace bml {

double term_width(const std::vector<Ingredient>& ingredients) {
  double width = 1;
  for (const Ingredient& ingredient : ingredients) width *= static_cast<double>(ingredient.width());
  return width;
}

Predictor term_column(const std::vector<Ingredient>& ingredients, std::size_t index, std::size_t rows) {
  Predictor predictor;
  reserve_mapped(predictor.values, rows);
  predictor.values.assign(rows, 1);
  std::vector<std::string> names;
  std::vector<std::string> variables;
  bool has_factor = false;
  for (const Ingredient& ingredient : ingredients) {
    const Column& column = ingredient.variable->column;
    const std::size_t level = ingredient.first_level + index % ingredient.width();
    index /= ingredient.width();
    has_factor = has_factor || ingredient.is_factor();
    variables.push_back(ingredient.variable->name);
    names.push_back(variables.back() + (ingredient.is_factor() ? column.levels[level] : ""));
    for (std::size_t row = 0; row < rows; ++row) {
      predictor.values[row] *= !ingredient.is_factor() ? column.numbers[row] : column.codes[row] == level ? 1 : 0;
    }
  }
  predictor.name = fmt::format("{}", fmt::join(names, ":"));
  if (has_factor) predictor.group = fmt::format("{}", fmt::join(variables, ":"));
  return predictor;
}

}  // namespace bml
