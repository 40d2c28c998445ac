#include "frame/term_column.hpp"

#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "core/pages.hpp"
#include "formula/arguments.hpp"
#include "formula/bases.hpp"

namespace bml {

namespace {

// Lists the levels of what a lag averages, if that is a factor or plain text.
std::vector<std::string> levels_under(const Expression& lag, const Scope& scope) {
  return scope
      .learn(lag,
             [&] {
               const Variable variable = as_logical_if_flags(evaluate(lag.arguments[0], scope));
               const Column& column = variable.column;
               const bool has_numbers =
                   !column.level_numbers.empty() || !column.level_codes.empty() || !column.number_fault.empty();
               if (!column.is_text() || (has_numbers && variable.type != Variable::Type::factor)) return Lesson{};
               Lesson lesson{.texts = as_factor(column).levels};
               if (lesson.texts.size() < 2)
                 fail("{}: {} has only one value in the rows used. Drop the term.", scope.key,
                      deparse(lag.arguments[0]));
               return lesson;
             })
      .texts;
}

}  // namespace

Column with_levels(const Variable& variable, const std::vector<std::string>& levels,
                   std::vector<bool>& has_unseen_level) {
  const bool is_logical = variable.type == Variable::Type::logical;
  const Column own = as_factor(variable.column);
  std::map<std::string_view, std::uint32_t> known;
  for (const std::string& level : levels) known.emplace(level, known.size());
  Column column{.levels = levels};
  for (std::size_t row = 0; row < own.size(); ++row) {
    const std::string text = own.is_missing(row) ? "" : own.text(row);
    const auto found = known.find(!is_logical ? text : text == "1" ? "TRUE" : "FALSE");
    column.codes.push_back(found == known.end() ? Column::missing_code : found->second);
    if (found == known.end()) has_unseen_level[row] = true;
  }
  return column;
}

ModelVariable numeric_variable(std::string name, const Expression& expression, const Scope& scope) {
  if (const auto levels = expression.is_call("lag", 1) ? levels_under(expression, scope) : std::vector<std::string>();
      !levels.empty()) {
    ModelVariable variable{
        .name = std::move(name), .expression = &expression, .lagged_levels = {levels.begin() + 1, levels.end()}};
    for (const std::string& level : variable.lagged_levels) {
      const Expression test{
          Expression::Kind::call, "==", 0, {expression.arguments[0], {Expression::Kind::text, level}}};
      variable.lagged_dummies.push_back({Expression::Kind::call, "lag", 0, {test}});
      variable.basis.push_back(evaluate_numbers(variable.lagged_dummies.back(), scope));
    }
    return variable;
  }
  if (is_indicators(expression)) {
    Indicators indicators = indicators_of(expression, scope);
    ModelVariable variable{std::move(name), {}, &expression, std::exchange(indicators.columns, {})};
    variable.column_names = indicators.names;
    std::erase(variable.column_names, "");
    variable.indicators = std::move(indicators);
    return variable;
  }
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
    const std::vector<std::string>& levels =
        ingredient.is_factor() ? column.levels : ingredient.variable->lagged_levels;
    names.push_back(variables.back() + (!levels.empty()          ? levels[level]
                                        : ingredient.width() > 1 ? std::to_string(level + 1)
                                                                 : ""));
    if (ingredient.variable->indicators) names.back() = ingredient.variable->column_names[level];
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
