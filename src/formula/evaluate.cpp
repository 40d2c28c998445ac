#include "formula/evaluate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "formula/bases.hpp"
#include "formula/functions.hpp"
#include "formula/text_comparison.hpp"
#include "formula/time_lags.hpp"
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
                                                                   {"floor", [](double x) { return std::floor(x); }},
                                                                   {"ceiling", [](double x) { return std::ceil(x); }},
                                                                   {"asinh", [](double x) { return std::asinh(x); }},
                                                                   {"sin", [](double x) { return std::sin(x); }},
                                                                   {"cos", [](double x) { return std::cos(x); }},
                                                                   {"-", [](double x) { return -x; }},
                                                                   {"+", [](double x) { return x; }}};
  return functions;
}

const std::map<std::string, Variable (*)(const Expression&, const Scope&), std::less<>>& other_functions() {
  static const std::map<std::string, Variable (*)(const Expression&, const Scope&), std::less<>> functions{
      {"factor", call_factor},
      {"as.factor", call_factor},
      {"relevel", call_relevel},
      {"cut", call_cut},
      {"as.numeric", call_as_numeric},
      {"as.Date", call_as_date},
      {"year", call_date_part},
      {"quarter", call_date_part},
      {"month", call_date_part},
      {"ifelse", call_ifelse},
      {"round", call_round},
      {"scale", call_scale},
      {"pmin", call_extreme},
      {"pmax", call_extreme},
      {"l", call_time_lag},
      {"f", call_time_lag},
      {"d", call_time_lag}};
  return functions;
}

// Returns a - floor(a / b) b, in extended precision as in R.
long double first_remainder(double a, double b) { return a - static_cast<long double>(std::floor(a / b)) * b; }

double modulo(double a, double b) {
  const long double left = first_remainder(a, b);
  return static_cast<double>(left - std::floor(left / b) * b);
}

double whole_quotient(double a, double b) {
  return std::floor(a / b) + static_cast<double>(std::floor(first_remainder(a, b) / b));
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
      {"%%", {Type::numeric, modulo}},
      {"%/%", {Type::numeric, whole_quotient}},
      {"log", {Type::numeric, [](double x, double base) { return std::log(x) / std::log(base); }}},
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
  answers.reserve(column.levels.size());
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
    if (expression.is_call(stand_in)) return *scope_.changed;
    if (expression.is_call("pi", 0)) return constant(Type::numeric, std::numbers::pi);
    if (expression.is_call("Inf", 0)) return constant(Type::numeric, HUGE_VAL);
    if (arguments.empty())
      return constant(Type::logical, expression.word == "NA" ? missing : truth(expression.word[0] == 'T'));
    if (const auto found = other_functions().find(expression.word); found != other_functions().end())
      return finite(found->second(expression, scope_), expression);
    if (!arguments[0].label.empty() && arguments[0].label != "x") refuse_unknown(expression);
    if (expression.is_call("(", 1) || expression.is_call("I", 1)) return value(arguments[0]);

    if (expression.is_call("lag", 1)) return lag(arguments[0]);
    if (expression.is_call("is.na", 1)) return missing_values(value(arguments[0]).column);
    if (expression.is_call("!", 1)) return unary(expression, Type::logical, [](double x) { return truth(x == 0); });
    if (expression.is_call("%in%", 2)) return membership(expression);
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
    if (has_several_columns(expression))
      fail("{}: {} has several columns, so it can only be a term, alone or in an interaction.", key_,
           deparse(expression));
    if (expression.is_call("lag"))
      fail(
          "{}: {} has the wrong arguments. lag(x) is the mean of x over a row's neighbors, and no lag in time. For "
          "that, write l(x, 1).",
          key_, in_quotes(deparse(expression)));
    std::vector<std::string> known{"I", "i", "lag", "is.na", "poly", "ns", "bs"};
    for (const auto& entry : unary_functions()) {
      if (entry.first.size() > 1) known.push_back(entry.first);
    }
    for (const auto& entry : other_functions()) known.push_back(entry.first);
    if (std::ranges::count(known, expression.word) > 0)
      fail("{}: {} has the wrong arguments. Give it one.", key_, in_quotes(deparse(expression)));
    fail("{}: cannot compute {}.{} The functions are {}.", key_, in_quotes(deparse(expression)),
         did_you_mean(expression.word, known), listed(known, known.size()));
  }

  // Tells whether a value that is not finite is an error in this row.
  bool needs_value(std::size_t row) const {
    return !is_filter() && (scope_.rows_in_use == nullptr || (*scope_.rows_in_use)[row] != 0);
  }

  Variable finite(Variable variable, const Expression& expression) const {
    const std::vector<double>& values = variable.column.numbers;
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (std::isinf(values[row]) && needs_value(row)) refuse_undefined(expression, row, deparse(expression), false);
    }
    return variable;
  }

  // Dates, amounts and value labels are compared with text as text, and otherwise as numbers.
  static Variable comparable(Variable variable, bool with_text) {
    if (with_text && variable.type == Type::date) return {Type::text, spelled_dates(variable.column)};
    if (!with_text && !variable.column.level_numbers.empty()) return {Type::numeric, variable.column.without_signs()};
    if (!with_text && !variable.column.level_codes.empty()) return {Type::numeric, variable.column.without_labels()};
    return variable;
  }

  Variable membership(const Expression& expression) const {
    const Expression& set = expression.arguments[1];
    const bool has_text = (set.is_call("c") ? set.arguments[0] : set).kind == Expression::Kind::text;
    return {Type::logical,
            {compare_with_set(expression, comparable(value(expression.arguments[0]), has_text).column, scope_)}};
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

  // The spatial lag is the mean over a row's neighbors, and 0 for a row without any.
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
    variable = as_logical_if_flags(comparable(std::move(variable), false));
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
      if (!std::isfinite(values[row]) && needs_value(row))
        refuse_undefined(expression, row, fmt::format("{}({})", expression.word, x), x == 0);
    });
    return {type, {std::move(values)}};
  }

  Variable binary(const Expression& expression, BinaryOperator operation) const {
    const std::string& symbol = expression.word;
    Variable left = value(expression.arguments[0]);
    Variable right = value(expression.arguments[1]);
    const auto is_text = [&](const Variable& side) {
      return operation.type == Type::logical && side.column.is_text() && side.column.level_numbers.empty() &&
             side.column.level_codes.empty();
    };
    const bool has_text = is_text(left) || is_text(right);
    left = comparable(std::move(left), has_text);
    right = comparable(std::move(right), has_text);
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
      if (!std::isfinite(values[row]) && needs_value(row))
        refuse_undefined(expression, row,
                         symbol == "log" ? fmt::format("log({}, {})", a, b) : fmt::format("{} {} {}", a, symbol, b),
                         false);
    });
    return {operation.type, {std::move(values)}};
  }

  const Scope& scope_;
  const Table& table_;
  std::string_view key_;
};

}  // namespace

Lesson Scope::learn(const Expression& call, const std::function<Lesson()>& from_rows) const {
  if (lessons == nullptr) return from_rows();
  if (!lessons->contains(call.origin)) lessons->emplace(call.origin, from_rows());
  return lessons->at(call.origin);
}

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
