#include <algorithm>
#include <cmath>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "formula/arguments.hpp"
#include "formula/functions.hpp"
#include "math/statistics.hpp"
#include "table/text_column.hpp"

namespace bml {
namespace {

// R takes the nearer of the two candidates as doubles hold them, and the even one on a tie.
double rounded_as_in_r(double value, double power) {
  const double lower = std::floor(value * power);
  const double down = value - lower / power;
  const double up = std::ceil(value * power) / power - value;
  if (!std::isfinite(down + up)) return value;
  return down < up || (down == up && std::fmod(lower, 2) == 0) ? lower / power : std::ceil(value * power) / power;
}

// Evaluates one branch of ifelse(), which needs to be defined only in the rows that the test sends to it.
Variable branch_of(const Expression& branch, std::vector<double> test, bool is_yes, Scope scope) {
  for (std::size_t row = 0; row < test.size(); ++row) {
    const bool is_taken = !std::isnan(test[row]) && (test[row] != 0) == is_yes;
    test[row] = is_taken && (scope.rows_in_use == nullptr || (*scope.rows_in_use)[row] != 0) ? 1 : 0;
  }
  scope.rows_in_use = &test;
  Variable variable = evaluate(branch, scope);
  if (!variable.column.level_numbers.empty()) return {Variable::Type::numeric, variable.column.without_signs()};
  return variable;
}

}  // namespace

Variable call_ifelse(const Expression& call, const Scope& scope) {
  const Arguments arguments(call, {"test", "yes", "no"}, 3, scope);
  std::vector<double> test = evaluate_numbers(arguments["test"], scope);
  Variable yes = branch_of(arguments["yes"], test, true, scope);
  Variable no = branch_of(arguments["no"], test, false, scope);
  if (yes.column.is_text() != no.column.is_text()) {
    Variable& text = yes.column.is_text() ? yes : no;
    text.column = text.column.without_labels();
  }
  if (!yes.column.is_text() && !no.column.is_text()) {
    for (std::size_t row = 0; row < test.size(); ++row)
      test[row] = std::isnan(test[row]) ? missing : (test[row] != 0 ? yes : no).column.numbers[row];
    const bool is_logical = yes.type == Variable::Type::logical && no.type == yes.type;
    return {is_logical ? Variable::Type::logical : Variable::Type::numeric, {std::move(test)}};
  }
  for (const Variable* branch : {&yes, &no}) {
    if (!branch->column.number_fault.empty())
      arguments.refuse(branch->column.number_fault.substr(0, branch->column.number_fault.size() - 1));
  }
  const std::array<Column, 2> texts{factor_of(no).column, factor_of(yes).column};
  return {Variable::Type::text, text_column(test.size(), [&](std::size_t row) {
            const Column& taken = texts[test[row] != 0 ? 1 : 0];
            return std::isnan(test[row]) || taken.is_missing(row) ? std::nullopt : std::optional(taken.text(row));
          })};
}

Variable call_round(const Expression& call, const Scope& scope) {
  const Arguments arguments(call, {"x", "digits"}, 1, scope);
  const double power = std::pow(10, arguments.has("digits") ? std::round(arguments.number("digits")) : 0);
  std::vector<double> values = evaluate_numbers(arguments["x"], scope);
  for (double& value : values) value = rounded_as_in_r(value, power);
  return {Variable::Type::numeric, {std::move(values)}};
}

Variable call_scale(const Expression& call, const Scope& scope) {
  const Arguments arguments(call, {"x", "center", "scale"}, 1, scope);
  std::vector<double> values = evaluate_numbers(arguments["x"], scope);
  const auto setting = [&](std::string_view parameter, double if_true, double if_false) {
    const bool is_flag = !arguments.has(parameter) || (arguments[parameter].kind == Expression::Kind::call &&
                                                       arguments[parameter].arguments.empty());
    return !is_flag ? arguments.number(parameter) : arguments.flag(parameter, true) ? if_true : if_false;
  };
  const Lesson lesson = scope.learn(call, [&] {
    std::vector<double> present = values;
    std::erase_if(present, [](double value) { return std::isnan(value); });
    const double center = setting("center", mean(present), 0);
    double squares = 0;
    for (const double value : present) squares += (value - center) * (value - center);
    const double spread = setting("scale", std::sqrt(squares / (static_cast<double>(present.size()) - 1)), 1);
    if (!(spread > 0 && std::isfinite(spread + center))) arguments.refuse("the values have no spread to divide by");
    return Lesson{{center, spread}};
  });
  for (double& value : values) value = (value - lesson.numbers[0]) / lesson.numbers[1];
  return {Variable::Type::numeric, {std::move(values)}};
}

Variable call_extreme(const Expression& call, const Scope& scope) {
  const double sign = call.word == "pmax" ? 1 : -1;
  std::vector<double> values(scope.table.rows(), -sign * HUGE_VAL);
  for (const Expression& argument : call.arguments) {
    if (!argument.label.empty())
      fail("{}: in {}, {} is unknown; give only the values to compare.", scope.key, deparse(call), argument.label);
    std::ranges::transform(values, evaluate_numbers(argument, scope), values.begin(), [&](double so_far, double next) {
      return std::isnan(next) || sign * next > sign * so_far ? next : so_far;
    });
  }
  return {Variable::Type::numeric, {std::move(values)}};
}

}  // namespace bml
