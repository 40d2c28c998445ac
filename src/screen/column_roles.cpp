#include "screen/column_roles.hpp"

#include "formula/indicators.hpp"

namespace bml {
namespace {

// Records a constant, or a list of them, and returns whether the expression was one.
bool seek_constants(const std::string& column, const Expression& sought, ColumnRoles& roles) {
  const bool is_negative = sought.is_call("-", 1) && sought.arguments[0].kind == Expression::Kind::number;
  if (is_negative || sought.kind == Expression::Kind::number) {
    roles.numbers_sought[column].insert(is_negative ? -sought.arguments[0].number : sought.number);
  } else if (sought.kind == Expression::Kind::text) {
    roles.texts_sought[column].insert(sought.word);
  } else if (sought.is_call("c") || sought.is_call(":")) {
    for (const Expression& item : sought.arguments) seek_constants(column, item, roles);
  } else {
    return false;
  }
  return true;
}

bool is_test_for_constants(const Expression& call, ColumnRoles& roles) {
  if (!call.is_call("==", 2) && !call.is_call("!=", 2) && !call.is_call("%in%", 2)) return false;
  const std::size_t side = call.arguments[0].kind == Expression::Kind::name ? 0 : 1;
  return call.arguments[side].kind == Expression::Kind::name &&
         seek_constants(call.arguments[side].word, call.arguments[1 - side], roles);
}

}  // namespace

void ColumnRoles::add(const Formula& formula) {
  add_number(formula.response);
  for (const auto* interactions : {&formula.terms, &formula.instruments}) {
    for (const Interaction& term : *interactions) {
      for (const std::size_t place : term) {
        const Expression& variable = formula.variables[place];
        variable.kind == Expression::Kind::name ? void(terms.insert(variable.word)) : add_number(variable);
      }
    }
  }
  for (const Expression& offset : formula.offsets) add_number(offset);
  for (const Expression& label : formula.computed_labels) add_number(label);
  for (const SlopeByGroup& slope : formula.absorbed_slopes) add_number(slope.variable);
  if (formula.weights) add_number(*formula.weights);
}

void ColumnRoles::add_number(const Expression& expression) {
  if (expression.kind == Expression::Kind::name) numbers.insert(expression.word);
  has_lag = has_lag || expression.is_call("lag");
  if (is_test_for_constants(expression, *this)) return;
  const bool takes_any_value = expression.is_call("factor") || expression.is_call("as.factor") ||
                               expression.is_call("relevel") || expression.is_call("is.na");
  for (const Expression& argument : expression.arguments) {
    if (is_indicators(expression) && &argument == indicated_variables(expression)[0] &&
        argument.kind == Expression::Kind::name)
      continue;
    if (!takes_any_value || argument.kind != Expression::Kind::name) add_number(argument);
  }
}

bool ColumnRoles::singles_out(const std::string& column, double number) const {
  return numbers_sought.contains(column) && numbers_sought.at(column).contains(number);
}

bool ColumnRoles::singles_out(const std::string& column, const std::string& text) const {
  return texts_sought.contains(column) && texts_sought.at(column).contains(text);
}

}  // namespace bml
