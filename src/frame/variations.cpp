#include "frame/variations.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "absorb/absorber.hpp"
#include "formula/arguments.hpp"
#include "formula/bases.hpp"

namespace bml {
namespace {

using Terms = std::vector<std::vector<Ingredient>>;

// Whether a small change in the arguments moves its value.
bool is_smooth_call(const Expression& expression) {
  static const std::set<std::string_view> others{
      "lag",       "is.na",   "!",    "%in%",    "==",    "!=",      "<",          "<=",      ">",
      ">=",        "&",       "|",    "%/%",     "floor", "ceiling", "round",      "cut",     "factor",
      "as.factor", "relevel", "year", "quarter", "month", "as.Date", "as.numeric", "quantile"};
  return expression.kind == Expression::Kind::call && !others.contains(expression.word);
}

// Counts the differentiable uses of each column, lag or converted column in an expression.
using Uses = std::map<std::string, std::size_t>;

void count_uses(const Expression& expression, Uses& uses) {
  if (expression.kind == Expression::Kind::name || expression.is_call("lag") || expression.is_call("as.Date") ||
      expression.is_call("as.numeric"))
    ++uses[deparse(expression)];
  if (!is_smooth_call(expression)) return;
  for (const Expression& part : expression.arguments) count_uses(part, uses);
}

// Returns how many copies of the target it replaced.
std::size_t replace_in(Expression& expression, const std::string& target, const Expression& replacement) {
  if (deparse(expression) == target) {
    const std::string label = expression.label;
    expression = replacement;
    expression.label = label;
    return 1;
  }
  std::size_t count = 0;
  if (!is_smooth_call(expression)) return count;
  for (Expression& part : expression.arguments) count += replace_in(part, target, replacement);
  return count;
}

class Follower {
 public:
  Follower(Terms terms, const ModelVariable* offset, const Scope& scope)
      : terms_(std::move(terms)), offset_(offset), scope_(scope) {
    if (offset != nullptr) terms_.push_back({{offset, 0}});
    for (const std::vector<Ingredient>& term : terms_) {
      for (const Ingredient& ingredient : term) {
        auto& list = ingredient.is_factor() ? factors_ : numbers_;
        if (std::ranges::count(list, ingredient.variable) == 0) list.push_back(ingredient.variable);
      }
    }
    for (const ModelVariable* variable : numbers_) count_uses(*variable->expression, uses_);
  }

  std::vector<Variation> run() {
    for (const ModelVariable* variable : numbers_) {
      if (variable == offset_) continue;
      if (is_basis(*variable->expression)) {
        const Expression& argument = subject_of(*variable->expression);
        holds_all_uses(argument) ? follow_number(argument, deparse(argument)) : follow_parts(argument);
      } else if (holds_all_uses(*variable->expression)) {
        follow_number(*variable->expression, variable->name);
      } else {
        follow_parts(*variable->expression);
      }
    }
    for (const ModelVariable* factor : factors_) follow_factor(*factor);
    return std::move(found_);
  }

 private:
  using Changed = std::map<const ModelVariable*, ModelVariable>;

  std::size_t copies_in(const ModelVariable& variable, const std::string& target) const {
    Expression copy = *variable.expression;
    return replace_in(copy, target, {});
  }

  // Tells whether the columns in `part` enter the model differentiably only through `part`.
  bool holds_all_uses(const Expression& part) const {
    std::size_t copies = 0;
    for (const ModelVariable* variable : numbers_) copies += copies_in(*variable, deparse(part));
    Uses own;
    count_uses(part, own);
    return std::ranges::all_of(own, [&](const auto& use) { return copies * use.second == uses_.at(use.first); });
  }

  void follow_parts(const Expression& expression) {
    for (const Expression& part : expression.arguments) {
      Uses own;
      count_uses(part, own);
      if (!own.empty()) holds_all_uses(part) ? follow_number(part, deparse(part)) : follow_parts(part);
    }
  }

  // Calls visit(position, term, index) for each column that holds one of the variables.
  template <class Visit>
  void each_column_with(const std::vector<const ModelVariable*>& variables, Visit visit) const {
    std::size_t position = 0;
    for (const std::vector<Ingredient>& term : terms_) {
      const bool holds = std::ranges::find_first_of(term, variables, {}, &Ingredient::variable) != term.end();
      for (std::size_t index = 0; static_cast<double>(index) < term_width(term); ++index, ++position) {
        if (holds) visit(position, term, index);
      }
    }
  }

  // Lists the model columns that hold the variables, or none if they form one plain term, which needs no chain rule.
  std::vector<std::size_t> predictors_with(const std::vector<const ModelVariable*>& variables) const {
    std::vector<std::size_t> positions;
    std::set<const void*> terms;
    bool interacts = false;
    each_column_with(variables, [&](std::size_t position, const std::vector<Ingredient>& term, std::size_t /*index*/) {
      positions.push_back(position);
      terms.insert(&term);
      interacts = interacts || term.size() > 1;
    });
    return interacts || terms.size() > 1 ? positions : std::vector<std::size_t>{};
  }

  // Recomputes the columns under changed variables. Unless `keeps_all`, constants shrink to one value and zeros go.
  std::vector<Variation::Values> columns_under(const Changed& changed, bool keeps_all = false) const {
    std::vector<const ModelVariable*> variables;
    for (const auto& entry : changed) variables.push_back(entry.first);
    std::vector<Variation::Values> columns;
    each_column_with(variables, [&](std::size_t position, std::vector<Ingredient> term, std::size_t index) {
      for (Ingredient& ingredient : term) {
        if (changed.contains(ingredient.variable)) ingredient.variable = &changed.at(ingredient.variable);
      }
      std::vector<double> values = term_column(term, index, scope_.table.rows()).values;
      if (!keeps_all && std::ranges::count(values, values[0]) == std::ssize(values)) values = std::vector{values[0]};
      if (values != std::vector{0.0}) columns.push_back({position, std::move(values)});
    });
    return columns;
  }

  void follow_number(const Expression& part, const std::string& name) {
    const std::string target = deparse(part);
    if (!followed_.insert(target).second) return;
    std::vector<const ModelVariable*> moved;
    for (const ModelVariable* variable : numbers_) {
      if (copies_in(*variable, target) > 0) moved.push_back(variable);
    }
    Variation variation{name, predictors_with(moved)};
    if (variation.predictors.empty() && moved[0]->expression == &part) return;
    if (variation.predictors.empty())
      each_column_with(
          moved, [&](std::size_t position, const auto&, std::size_t) { variation.predictors.push_back(position); });

    // As in a filter, what is undefined is missing. The effect then has no value.
    FilterRemarks remarks;
    const Scope lenient{scope_.table, scope_.key, scope_.graph, &remarks, {}, scope_.lessons};
    const auto with_value = [&](const Expression& value) {
      Changed changed;
      for (const ModelVariable* variable : moved) {
        Expression expression = *variable->expression;
        replace_in(expression, target, value);
        changed[variable] = numeric_variable(variable->name, expression, lenient);
        changed[variable].expression = variable->expression;
      }
      return changed;
    };
    const std::vector<double> values = evaluate_numbers(part, scope_);
    if (ones_of_dummy(values)) {
      variation.is_derivative = false;
      variation.from = columns_under(with_value({.number = 0}));
      variation.to = columns_under(with_value({.number = 1}));
    } else {
      // The derivative is taken by central differences, whose relative error is about 1e-10.
      double size = 0;
      for (const double value : values) size += std::abs(value) / static_cast<double>(values.size());
      const auto call = [](const char* word, std::vector<Expression> arguments) {
        return Expression{Expression::Kind::call, word, 0, std::move(arguments)};
      };
      Expression own = part;
      own.label.clear();
      const Expression step = call("*", {{.number = 1e-5}, call("+", {call("abs", {own}), {.number = size / 1000}})});
      const std::vector<double> steps = evaluate_numbers(step, scope_);
      const auto below = columns_under(with_value(call("-", {own, step})), true);
      variation.to = columns_under(with_value(call("+", {own, step})), true);
      for (std::size_t column = 0; column < below.size(); ++column) {
        std::vector<double>& slopes = variation.to[column].values;
        for (std::size_t row = 0; row < steps.size(); ++row)
          slopes[row] = (slopes[row] - below[column].values[row]) / (2 * steps[row]);
      }
    }
    found_.push_back(std::move(variation));
  }

  void follow_factor(const ModelVariable& factor) {
    const std::vector<std::size_t> predictors = predictors_with({&factor});
    if (predictors.empty()) return;
    const auto at_level = [&](std::uint32_t level) {
      return columns_under(
          {{&factor,
            {factor.name, {.codes = std::vector(scope_.table.rows(), level), .levels = factor.column.levels}}}});
    };
    const std::vector<Variation::Values> base = at_level(0);
    for (std::uint32_t level = 1; level < factor.column.levels.size(); ++level)
      found_.push_back({factor.name + factor.column.levels[level], predictors, false, base, at_level(level)});
  }

  // An offset, if there is one, is the last term.
  Terms terms_;
  const ModelVariable* offset_;
  const Scope& scope_;
  std::vector<const ModelVariable*> numbers_;
  std::vector<const ModelVariable*> factors_;
  Uses uses_;
  std::set<std::string> followed_;
  std::vector<Variation> found_;
};

}  // namespace

std::vector<Variation> variations_through(const Terms& terms, const std::vector<Expression>& offsets,
                                          const Scope& scope) {
  if (offsets.empty()) return Follower(terms, nullptr, scope).run();
  Expression sum = offsets[0];
  for (const Expression& next : std::span(offsets).subspan(1)) sum = {Expression::Kind::call, "+", 0, {sum, next}};
  const ModelVariable offset{.expression = &sum};
  return Follower(terms, &offset, scope).run();
}

}  // namespace bml
