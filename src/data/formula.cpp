#include "data/formula.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

using Interactions = std::vector<Interaction>;

void add_term(Interactions& terms, Interaction term) {
  if (std::find(terms.begin(), terms.end(), term) == terms.end()) terms.push_back(std::move(term));
  if (terms.size() > limits::model_columns) {
    fail("{} expands to more than {} terms, the limit. Use fewer interactions.", formula_key,
         grouped(limits::model_columns));
  }
}

Interactions joined(Interactions left, const Interactions& right) {
  for (const Interaction& term : right) add_term(left, term);
  return left;
}

Interaction merged(const Interaction& a, const Interaction& b) {
  Interaction term;
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(term));
  return term;
}

Interactions crossed(const Interactions& left, const Interactions& right) {
  if (left.size() * right.size() > 16 * limits::model_columns) {
    fail("{} crosses {} terms with {}, which is past the limit of {} terms. Use fewer interactions.", formula_key,
         left.size(), right.size(), grouped(limits::model_columns));
  }
  Interactions terms;
  for (const Interaction& a : left) {
    for (const Interaction& b : right) add_term(terms, merged(a, b));
  }
  return terms;
}

class Expander {
 public:
  Expander(Formula& formula, std::span<const std::string> other_columns)
      : formula_(formula), other_columns_(other_columns) {}

  // `removing` is true under an odd number of minus signs, which turns 1 into 0 and back.
  Interactions expand(const Expression& expression, bool removing) {
    const auto& parts = expression.arguments;
    if (expression.kind == Expression::Kind::number && (expression.number == 0 || expression.number == 1)) {
      formula_.intercept = (expression.number == 1) != removing;
      return {};
    }
    if (expression.kind == Expression::Kind::name && expression.word == ".") return other_variables();
    if (expression.is_call("(", 1) || expression.is_call("+", 1)) return expand(parts[0], removing);
    if (expression.is_call("-", 1)) {
      expand(parts[0], !removing);
      return {};
    }
    if (expression.is_call("^", 2)) return power(expression, removing);
    if (parts.size() == 2 && expression.word.size() == 1 &&
        std::string_view("+-:*/").find(expression.word) != std::string_view::npos) {
      Interactions left = expand(parts[0], removing);
      return combine(expression.word[0], std::move(left), expand(parts[1], removing != (expression.word == "-")));
    }
    return {{variable(expression)}};
  }

 private:
  static Interactions combine(char symbol, Interactions left, const Interactions& right) {
    switch (symbol) {
      case '+': return joined(std::move(left), right);
      case ':': return crossed(left, right);
      case '*': return joined(joined(left, right), crossed(left, right));
      case '/': {
        Interaction whole;
        for (const Interaction& term : left) whole = merged(whole, term);
        return joined(std::move(left), crossed({whole}, right));
      }
      default:
        std::erase_if(
            left, [&](const Interaction& term) { return std::find(right.begin(), right.end(), term) != right.end(); });
        return left;
    }
  }

  Interactions power(const Expression& expression, bool removing) {
    const Interactions base = expand(expression.arguments[0], removing);
    const Expression& degree = expression.arguments[1];
    // R reads x^2 as x without a word, which is never what was meant.
    if (base.size() < 2 || degree.kind != Expression::Kind::number || degree.number < 1 ||
        degree.number != std::floor(degree.number)) {
      fail("{}: in a formula, ^ crosses terms, as in (a + b)^2. For a power write I({}).", formula_key,
           deparse(expression));
    }
    Interactions terms = base;
    for (std::size_t done = 1; static_cast<double>(done) < degree.number && done < base.size(); ++done)
      terms = crossed(base, terms);
    return terms;
  }

  Interactions other_variables() {
    std::vector<std::string> taken = formula_.label_columns();
    collect_names(formula_.response, taken);
    Interactions terms;
    for (const std::string& name : other_columns_) {
      if (std::find(taken.begin(), taken.end(), name) == taken.end()) {
        add_term(terms, {variable({Expression::Kind::name, name})});
      }
    }
    return terms;
  }

  std::size_t variable(const Expression& expression) {
    std::vector<std::string> names;
    collect_names(expression, names);
    const std::string text = deparse(expression);
    if (names.empty() || expression.is_call("~") || expression.is_call("|") || expression.is_call("%in%")) {
      fail("{}: {} is not a term. Put arithmetic in I(...), and a column name with spaces or signs in `backticks`.",
           formula_key, in_quotes(text));
    }
    refuse_lag_of_response(expression);
    const auto [entry, is_new] = positions_.emplace(text, formula_.variables.size());
    if (is_new) formula_.variables.push_back(expression);
    return entry->second;
  }

  void refuse_lag_of_response(const Expression& expression) const {
    for (const Expression& part : expression.arguments) refuse_lag_of_response(part);
    if (!expression.is_call("lag")) return;
    std::vector<std::string> response;
    std::vector<std::string> lagged;
    collect_names(formula_.response, response);
    collect_names(expression, lagged);
    const auto is_lagged = [&](const std::string& name) {
      return std::find(lagged.begin(), lagged.end(), name) != lagged.end();
    };
    if (!response.empty() && std::all_of(response.begin(), response.end(), is_lagged)) {
      fail(
          "{}: {} lags the response. That is correlated with the errors, so every estimator here would be biased. Lag "
          "predictors only.",
          formula_key, deparse(expression));
    }
  }

  Formula& formula_;
  std::span<const std::string> other_columns_;
  std::map<std::string, std::size_t> positions_;
};

void add_effect_columns(const Expression& effect, std::vector<std::string>& columns) {
  if (effect.kind == Expression::Kind::name) return columns.push_back(effect.word);
  if (!effect.is_call("^", 2) && !effect.is_call(":", 2) && !effect.is_call("factor", 1)) {
    fail(
        "{}: cannot absorb {}. After the bar give columns, as in \"| postcode + year\", or postcode^year for their "
        "combinations.",
        formula_key, in_quotes(deparse(effect)));
  }
  for (const Expression& part : effect.arguments) add_effect_columns(part, columns);
}

void add_effects(const Expression& effects, Formula& formula) {
  if (!effects.is_call("+", 2)) return add_effect_columns(effects, formula.absorbed.emplace_back());
  for (const Expression& part : effects.arguments) add_effects(part, formula);
}

bool calls_any(const Expression& expression, std::initializer_list<std::string_view> functions) {
  return std::any_of(functions.begin(), functions.end(),
                     [&](std::string_view name) { return expression.is_call(name); }) ||
         std::any_of(expression.arguments.begin(), expression.arguments.end(),
                     [&](const Expression& part) { return calls_any(part, functions); });
}

// A lag needs the graph, which needs the rows.
bool is_lenient(const Expression& variable) {
  return calls_any(variable, {"is.na", "|", "&", "%in%"}) && !calls_any(variable, {"lag"});
}

// The response, and the variables of each term.
std::vector<const Expression*> variables_in_use(const Formula& formula) {
  std::vector<const Expression*> used{&formula.response};
  for (const Interaction& term : formula.terms) {
    for (const std::size_t variable : term) {
      if (std::find(used.begin(), used.end(), &formula.variables[variable]) == used.end())
        used.push_back(&formula.variables[variable]);
    }
  }
  return used;
}

}  // namespace

std::vector<std::string> Formula::label_columns() const {
  std::vector<std::string> names;
  for (const auto& effect : absorbed) names.insert(names.end(), effect.begin(), effect.end());
  return names;
}

bool Formula::absorbs(const std::string& column) const {
  return std::find(absorbed.begin(), absorbed.end(), std::vector{column}) != absorbed.end();
}

std::vector<std::string> Formula::columns() const {
  std::vector<std::string> names;
  for (const Expression* variable : variables_in_use(*this)) collect_names(*variable, names);
  return names;
}

std::vector<std::string> Formula::strict_columns() const {
  std::vector<std::string> names;
  for (const Expression* variable : variables_in_use(*this)) {
    if (!is_lenient(*variable)) collect_names(*variable, names);
  }
  return names;
}

std::vector<Expression> Formula::lenient_variables() const {
  std::vector<Expression> lenient;
  for (const Expression* variable : variables_in_use(*this)) {
    if (is_lenient(*variable)) lenient.push_back(*variable);
  }
  return lenient;
}

std::vector<std::string> Formula::factor_columns() const {
  std::vector<std::string> names;
  for (const Interaction& term : terms) {
    for (const std::size_t position : term) {
      const Expression& variable = variables[position];
      const bool is_factor = variable.is_call("factor", 1) || variable.is_call("as.factor", 1);
      if (is_factor && variable.arguments[0].kind == Expression::Kind::name) collect_names(variable, names);
    }
  }
  return names;
}

std::vector<std::string> Formula::mentioned_columns() const {
  std::vector<std::string> names;
  for (const Expression& variable : variables) collect_names(variable, names);
  return names;
}

Formula parse_formula(std::string_view text, std::span<const std::string> other_columns) {
  const Expression whole = parse_expression(text, formula_key);
  if (!whole.is_call("~", 2) || whole.arguments[0].is_call("~")) {
    fail("{} is {}. It needs one ~ between the response and the predictors, as in \"y ~ x1 + x2\".", formula_key,
         in_quotes(text));
  }
  Formula formula{.response = whole.arguments[0]};
  const Expression& right = whole.arguments[1];
  const bool has_bar = right.is_call("|", 2);
  if (has_bar) add_effects(right.arguments[1], formula);
  formula.terms = Expander(formula, other_columns).expand(has_bar ? right.arguments[0] : right, false);
  // The effects span the constant, so factors take contrasts. The intercept goes when they are swept out.
  formula.intercept = formula.intercept || has_bar;
  if (has_bar && formula.terms.empty())
    fail("{} has no predictor beside its absorbed effects. Add one before the bar.", formula_key);
  std::stable_sort(formula.terms.begin(), formula.terms.end(),
                   [](const auto& a, const auto& b) { return a.size() < b.size(); });
  return formula;
}

}  // namespace bml
