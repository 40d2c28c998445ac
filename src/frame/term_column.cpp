#include "frame/term_column.hpp"

#include <fmt/format.h>

#include "core/pages.hpp"
#include "formula/arguments.hpp"
#include "formula/bases.hpp"

namespace bml {

ModelVariable numeric_variable(std::string name, const Expression& expression, const Scope& scope) {
  if (!is_basis(expression)) return {std::move(name), {evaluate_numbers(expression, scope)}, &expression};
  return {std::move(name),
          {},
          &expression,
          basis_columns(expression, evaluate_numbers(subject_of(expression), scope), scope)};
}

double term_width(const std::vector<Ingredient>& ingredients) {
  double width = 1;
  for (const Ingredient& ingredient : ingredients) width *= static_cast<double>(ingredient.width());
  return width;
}

Predictor term_column(const std::vector<Ingredient>& ingredients, std::size_t index, std::size_t rows) {
  Predictor predictor;
  reserve_mapped(predictor.values, rows);
  std::vector<std::string> names;
  std::vector<std::string> variables;
  bool is_one_of_several = false;
  for (const Ingredient& ingredient : ingredients) {
    const Column& column = ingredient.variable->column;
    const std::size_t level = ingredient.first_level + index % ingredient.width();
    index /= ingredient.width();
    is_one_of_several = is_one_of_several || ingredient.is_factor() || ingredient.width() > 1;
    const std::vector<double>& numbers =
        ingredient.variable->basis.empty() ? column.numbers : ingredient.variable->basis[level];
    variables.push_back(ingredient.variable->name);
    names.push_back(variables.back() + (ingredient.is_factor()   ? column.levels[level]
                                        : ingredient.width() > 1 ? std::to_string(level + 1)
                                                                 : ""));
    if (variables.size() == 1 && !ingredient.is_factor()) {
      predictor.values.assign(numbers.begin(), numbers.end());
      continue;
    }
    predictor.values.resize(rows, 1);
    for (std::size_t row = 0; row < rows; ++row) {
      predictor.values[row] *= !ingredient.is_factor() ? numbers[row] : column.codes[row] == level ? 1 : 0;
    }
  }
  predictor.name = fmt::format("{}", fmt::join(names, ":"));
  if (is_one_of_several) predictor.group = fmt::format("{}", fmt::join(variables, ":"));
  return predictor;
}

}  // namespace bml
