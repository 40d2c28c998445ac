#include "frame/response.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

ResponseValues two_levels(const Column& text, const std::string& name, const Scope& scope) {
  const Column factor = as_factor(text);
  if (factor.levels.size() != 2) {
    std::vector<std::string> shown;
    shown.reserve(factor.levels.size());
    for (const std::string& level : factor.levels) shown.push_back(in_quotes(level));
    fail("{}: the response {} has {} ({}), and the family needs two. Say which is 1, as in I({} == {}).", scope.key,
         in_quotes(name), counted(shown.size(), "value"), listed(shown, 4), name, shown.back());
  }
  return {{factor.codes.begin(), factor.codes.end()}, factor.levels};
}

// Suggests a threshold for making a response binary: the median, or the minimum if no value exceeds the median.
double dividing_value(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2] < values.back() ? values[values.size() / 2] : values[0];
}

}  // namespace

ResponseValues response_of(const Expression& expression, const Scope& scope, const ResponseRule* rule) {
  const bool is_binary = rule != nullptr && rule->is_binary;
  const std::string name = deparse(expression);
  if (is_binary) {
    const Column column = as_logical_if_flags(evaluate(expression, scope)).column;
    if (column.is_text() && column.number_fault.empty() && column.level_numbers.empty())
      return two_levels(column, name, scope);
  }
  if (!is_binary && expression.kind == Expression::Kind::name) {
    const Column& column = scope.table.values(expression.word);
    if (column.is_text() && column.number_fault.empty() && column.level_numbers.empty() && column.level_codes.empty() &&
        as_factor(column).levels.size() == 2 && as_logical_if_flags(evaluate(expression, scope)).column.is_text())
      fail(R"({}: the response {} is text with two values. Set model.family to "probit" or "logit".)", scope.key,
           in_quotes(name));
  }
  ResponseValues response{evaluate_numbers(expression, scope)};
  if (rule == nullptr) return response;
  const auto bad = std::ranges::find_if_not(response.values, rule->allows);
  if (bad == response.values.end()) return response;
  fail("{}: the response {} is {} there (status out_of_range). It must be {}: {}.",
       scope.table.where(bad - response.values.begin()), in_quotes(name), *bad, rule->values,
       is_binary ? fmt::format("write a condition, as in I({} > {}); or for counts use the family poisson", name,
                               r_number(dividing_value(response.values)))
                 : "if that value stands for a missing one, leave it out with data.filter");
}

}  // namespace bml
