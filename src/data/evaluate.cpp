#include "data/evaluate.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "data/text_comparison.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

using Type = Variable::Type;
using Unary = double (*)(double);
using Binary = double (*)(double, double);

double truth(bool value) { return value ? 1 : 0; }

const std::map<std::string, Unary, std::less<>>& unary_functions() {
  static const std::map<std::string, Unary, std::less<>> functions{{"log", [](double x) { return std::log(x); }},
                                                                   {"log2", [](double x) { return std::log2(x); }},
                                                                   {"log10", [](double x) { return std::log10(x); }},
                                                                   {"log1p", [](double x) { return std::log1p(x); }},
                                                                   {"sqrt", [](double x) { return std::sqrt(x); }},
                                                                   {"exp", [](double x) { return std::exp(x); }},
                                                                   {"abs", [](double x) { return std::abs(x); }},
                                                                   {"-", [](double x) { return -x; }},
                                                                   {"+", [](double x) { return x; }}};
  return functions;
}

struct BinaryOperator {
  Type type;
  Binary apply;
};

const std::map<std::string, BinaryOperator, std::less<>>& binary_functions() {
  static const std::map<std::string, BinaryOperator, std::less<>> functions{
      {"+", {Type::numeric, [](double a, double b) { return a + b; }}},
      {"-", {Type::numeric, [](double a, double b) { return a - b; }}},
      {"*", {Type::numeric, [](double a, double b) { return a * b; }}},
      {"/", {Type::numeric, [](double a, double b) { return a / b; }}},
      {"^", {Type::numeric, [](double a, double b) { return b == 2 ? a * a : std::pow(a, b); }}},
      {"==", {Type::logical, [](double a, double b) { return truth(a == b); }}},
      {"!=", {Type::logical, [](double a, double b) { return truth(a != b); }}},
      {"<", {Type::logical, [](double a, double b) { return truth(a < b); }}},
      {"<=", {Type::logical, [](double a, double b) { return truth(a <= b); }}},
      {">", {Type::logical, [](double a, double b) { return truth(a > b); }}},
      {">=", {Type::logical, [](double a, double b) { return truth(a >= b); }}},
      {"&", {Type::logical, [](double a, double b) { return truth(a != 0 && b != 0); }}},
      {"|", {Type::logical, [](double a, double b) { return truth(a != 0 || b != 0); }}}};
  return functions;
}

Variable by_level(const Column& column, const std::function<bool(const std::string&)>& holds) {
  std::vector<double> answers;
  for (const std::string& level : column.levels) answers.push_back(truth(holds(level)));
  Variable result{Type::logical};
  for (const std::uint32_t code : column.codes)
    result.column.numbers.push_back(code == Column::missing_code ? missing : answers[code]);
  return result;
}

class Evaluator {
 public:
  explicit Evaluator(const Scope& scope) : scope_(scope), table_(scope.table), key_(scope.key) {}

  Variable value(const Expression& expression) const {
    const auto& arguments = expression.arguments;
    switch (expression.kind) {
      case Expression::Kind::number: return constant(Type::numeric, expression.number);
      case Expression::Kind::text:
        return {Type::text, {.codes = std::vector<std::uint32_t>(table_.rows()), .levels = {expression.word}}};
      case Expression::Kind::name: return column(expression.word);
      case Expression::Kind::call: break;
    }
    if (arguments.empty()) return constant(Type::logical, truth(expression.word == "TRUE"));
    if (expression.is_call("(", 1) || expression.is_call("I", 1)) return value(arguments[0]);
    if (expression.is_call("factor", 1) || expression.is_call("as.factor", 1)) return factor(value(arguments[0]));
    if (expression.is_call("lag", 1)) return lag(arguments[0]);
    if (expression.is_call("is.na", 1)) return missing_values(value(arguments[0]).column);
    if (expression.is_call("!", 1)) return unary(expression, Type::logical, [](double x) { return truth(x == 0); });
    if (expression.is_call("%in%", 2))
      return {Type::logical, {compare_with_set(expression, value(arguments[0]).column, scope_)}};
    if (const auto found = unary_functions().find(expression.word);
        found != unary_functions().end() && arguments.size() == 1) {
      return unary(expression, Type::numeric, found->second);
    }
    if (const auto found = binary_functions().find(expression.word);
        found != binary_functions().end() && arguments.size() == 2) {
      return binary(expression, found->second);
    }
    refuse_unknown(expression);
  }

  std::vector<double> numbers(const Expression& expression) const { return as_numbers(value(expression), expression); }

 private:
  bool is_filter() const { return scope_.remarks != nullptr; }

  [[noreturn]] void refuse_unknown(const Expression& expression) const {
    fail(
        "{}: cannot compute {}. The functions are log, log2, log10, log1p, sqrt, exp, abs, factor, lag, is.na and I, "
        "each with one argument; write powers as I(x^2).",
        key_, in_quotes(deparse(expression)));
  }

  Variable constant(Type type, double number) const { return {type, {std::vector<double>(table_.rows(), number)}}; }

  Variable column(const std::string& name) const {
    const Column& column = table_.values(name);
    if (!column.is_text()) return {Type::numeric, {mapped_copy(is_filter() ? column.numbers : table_.numbers(name))}};
    const auto is_truth = [](const std::string& level) {
      return lower_case(level) == "true" || lower_case(level) == "false";
    };
    if (!column.level_ranks.empty() || !std::all_of(column.levels.begin(), column.levels.end(), is_truth))
      return {Type::text, column};
    return by_level(column, [](const std::string& level) { return lower_case(level) == "true"; });
  }

  static Variable factor(const Variable& variable) {
    Column column = as_factor(variable.column);
    if (variable.type == Type::logical) {
      for (std::string& level : column.levels) level = level == "0" ? "FALSE" : "TRUE";
    }
    return {Type::factor, std::move(column)};
  }

  // The neighbors' mean, and 0 for an island.
  Variable lag(const Expression& argument) const {
    if (scope_.lag) return {Type::numeric, {scope_.lag(argument)}};
    const std::vector<double> values = numbers(argument);
    if (scope_.graph == nullptr) fail("{} cannot use lag(): neighbors are found among the rows that it keeps.", key_);
    return {Type::numeric, {lag_by_row(Space::of(*scope_.graph), values)}};
  }

  static Variable missing_values(const Column& column) {
    Variable result{Type::logical};
    for (std::size_t row = 0; row < column.size(); ++row)
      result.column.numbers.push_back(truth(column.is_missing(row)));
    return result;
  }

  std::vector<double> as_numbers(Variable variable, const Expression& expression) const {
    variable = as_logical_if_flags(std::move(variable));
    if (!variable.column.is_text()) return std::move(variable.column.numbers);
    if (expression.kind == Expression::Kind::name) table_.numbers(expression.word);
    fail("{}: {} is text or a factor, and a number is needed here.", key_, in_quotes(deparse(expression)));
  }

  [[noreturn]] void refuse_undefined(const Expression& expression, std::size_t row, const std::string& operation,
                                     bool is_log_of_zero) const {
    std::vector<std::string> names;
    collect_names(expression, names);
    for (std::string& name : names) name = in_quotes(name);
    const std::string place =
        names.empty() ? std::string(key_) : fmt::format("{}, column {}", table_.where(row), listed(names));
    if (table_.is_simulated) fail("{}: {} is undefined. Change the formula.", place, operation);
    fail("{}: {} is undefined. Drop the row with data.filter{}.", place, operation,
         is_log_of_zero ? fmt::format(", or use {}({} + 1)", expression.word, deparse(expression.arguments[0]))
                        : ", or change the formula");
  }

  Variable unary(const Expression& expression, Type type, Unary function) const {
    std::vector<double> values = numbers(expression.arguments[0]);
    parallel_each(values.size(), [&](std::size_t row) {
      const double x = values[row];
      if (std::isnan(x)) return;
      values[row] = function(x);
      if (!std::isfinite(values[row]) && !is_filter())
        refuse_undefined(expression, row, fmt::format("{}({})", expression.word, x), x == 0);
    });
    return {type, {std::move(values)}};
  }

  Variable binary(const Expression& expression, BinaryOperator operation) const {
    const std::string& symbol = expression.word;
    Variable left = value(expression.arguments[0]);
    Variable right = value(expression.arguments[1]);
    // Against a column of numbers, the text 'T' is a mistake and not a 1.
    const auto may_be_flags = [](const Expression& side, const Variable& other) {
      return !other.column.is_text() && (other.type == Type::logical || side.kind != Expression::Kind::text);
    };
    if (may_be_flags(expression.arguments[0], right)) left = as_logical_if_flags(std::move(left));
    if (may_be_flags(expression.arguments[1], left)) right = as_logical_if_flags(std::move(right));
    if (operation.type == Type::logical && symbol != "&" && symbol != "|" &&
        (left.column.is_text() || right.column.is_text())) {
      if (left.type == Type::logical || right.type == Type::logical) {
        const Column& text = (left.column.is_text() ? left : right).column;
        fail("{}: {} compares TRUE or FALSE with text, such as {}. Compare with that text, in quotes.", key_,
             in_quotes(deparse(expression)), in_quotes(text.levels.at(0)));
      }
      return {Type::logical, {compare_text(expression, left.column, right.column, operation.apply, scope_)}};
    }
    std::vector<double> values = as_numbers(std::move(left), expression.arguments[0]);
    const std::vector<double> others = as_numbers(std::move(right), expression.arguments[1]);
    const bool is_and = symbol == "&";
    const bool is_or = symbol == "|";
    parallel_each(values.size(), [&](std::size_t row) {
      const double a = values[row];
      const double b = others[row];
      if (std::isnan(a) || std::isnan(b)) {
        // One known side can settle & and |.
        const double known = std::isnan(a) ? b : a;
        values[row] = is_and && known == 0 ? 0 : is_or && std::abs(known) > 0 ? 1 : missing;
        return;
      }
      values[row] = operation.apply(a, b);
      if (!std::isfinite(values[row]) && !is_filter())
        refuse_undefined(expression, row, fmt::format("{} {} {}", a, symbol, b), false);
    });
    return {operation.type, {std::move(values)}};
  }

  const Scope& scope_;
  const Table& table_;
  std::string_view key_;
};

}  // namespace

Variable as_logical_if_flags(Variable variable) {
  const auto is_true = [](const std::string& level) {
    return level == "T" || level == "t" || lower_case(level) == "true";
  };
  const auto is_flag = [&](const std::string& level) {
    return is_true(level) || level == "F" || level == "f" || lower_case(level) == "false";
  };
  const std::vector<std::string>& levels = variable.column.levels;
  if (!variable.column.is_text() || !std::all_of(levels.begin(), levels.end(), is_flag)) return variable;
  return by_level(variable.column, is_true);
}

Variable evaluate(const Expression& expression, const Scope& scope) { return Evaluator(scope).value(expression); }

std::vector<double> evaluate_numbers(const Expression& expression, const Scope& scope) {
  return Evaluator(scope).numbers(expression);
}

}  // namespace bml
