#include "frame/changes.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace bml {
namespace {

Changes::Columns compacted(Changes::Columns columns) {
  for (Variation::Values& column : columns) {
    const double first = column.values[0];
    if (std::ranges::all_of(column.values,
                            [&](double value) { return std::abs(value - first) <= 1e-8 * std::abs(first); }))
      column.values = {first};
  }
  std::erase_if(columns, [](const Variation::Values& column) { return column.values == std::vector{0.0}; });
  return columns;
}

}  // namespace

std::vector<const ModelVariable*> Changes::variables_with(const Expression& target) const {
  std::vector<const ModelVariable*> variables;
  for (const std::vector<Ingredient>& term : terms_) {
    for (const Ingredient& ingredient : term) {
      const auto holds = [&](Expression copy) { return drivers_.replace(copy, target); };
      if (std::ranges::count(variables, ingredient.variable) == 0 &&
          std::ranges::any_of(expressions_of(*ingredient.variable), holds))
        variables.push_back(ingredient.variable);
    }
  }
  return variables;
}

// Calls visit(position, term, index) for each column that holds one of the variables.
template <class Visit>
void Changes::each_column_with(const std::vector<const ModelVariable*>& variables, Visit visit) const {
  std::size_t position = 0;
  for (const std::vector<Ingredient>& term : terms_) {
    const bool holds = std::ranges::find_first_of(term, variables, {}, &Ingredient::variable) != term.end();
    for (std::size_t index = 0; static_cast<double>(index) < term_width(term); ++index, ++position) {
      if (holds) visit(position, term, index);
    }
  }
}

std::vector<std::size_t> Changes::columns_with(const Expression& target) const {
  std::vector<std::size_t> positions;
  each_column_with(variables_with(target), [&](std::size_t position, const auto& /*term*/, std::size_t /*index*/) {
    positions.push_back(position);
  });
  return positions;
}

Changes::Columns Changes::whole_columns_at(const Expression& target, const Variable& value) const {
  // As in a filter, what is undefined is missing. The effect then has no value.
  FilterRemarks remarks;
  Scope scope = scope_;
  scope.remarks = &remarks;
  scope.changed = &value;
  const std::vector<const ModelVariable*> variables = variables_with(target);
  std::map<const ModelVariable*, ModelVariable> changed;
  for (const ModelVariable* variable : variables) {
    ModelVariable& own = changed[variable] = *variable;
    for (std::size_t index = 0; index < expressions_of(*variable).size(); ++index) {
      Expression expression = expressions_of(*variable)[index];
      if (!drivers_.replace(expression, target)) continue;
      if (!variable->lagged_dummies.empty()) {
        own.basis[index] = evaluate_numbers(expression, scope);
      } else if (variable->column.is_text()) {
        std::vector<bool> has_unseen_level(scope.table.rows());
        own.column = with_levels(evaluate(expression, scope), variable->column.levels, has_unseen_level);
      } else {
        own = numeric_variable(variable->name, expression, scope);
        own.expression = variable->expression;
      }
    }
  }
  Columns columns;
  each_column_with(variables, [&](std::size_t position, std::vector<Ingredient> term, std::size_t index) {
    for (Ingredient& ingredient : term) {
      if (changed.contains(ingredient.variable)) ingredient.variable = &changed.at(ingredient.variable);
    }
    columns.push_back({position, term_column(term, index, scope.table.rows()).values});
  });
  return columns;
}

Changes::Columns Changes::at_level(const Driver& driver, std::size_t level) const {
  const std::vector<Row> rows(scope_.table.rows(), driver.level_rows[level]);
  return compacted(whole_columns_at(*driver.expression, {driver.values.type, driver.values.column.select(rows)}));
}

// The derivative is taken by central differences, whose relative error is about 1e-10.
Changes::Columns Changes::slopes_in(const Expression& target, const std::vector<double>& values) const {
  double size = 0;
  for (const double value : values)
    size += std::isnan(value) ? 0 : std::abs(value) / static_cast<double>(values.size());
  const auto moved = [&](double side) {
    Variable variable{Variable::Type::numeric, {values}};
    for (double& value : variable.column.numbers) value += side * 1e-5 * (std::abs(value) + size / 1000);
    return variable;
  };
  const Variable low = moved(-1);
  const Variable high = moved(1);
  const Columns below = whole_columns_at(target, low);
  Columns slopes = whole_columns_at(target, high);
  for (std::size_t column = 0; column < slopes.size(); ++column) {
    for (std::size_t row = 0; row < values.size(); ++row) {
      double& slope = slopes[column].values[row];
      // A value that is missing moves nothing.
      const double rise = slope - below[column].values[row];
      slope = rise == 0 ? 0 : rise / (high.column.numbers[row] - low.column.numbers[row]);
    }
  }
  return compacted(std::move(slopes));
}

}  // namespace bml
