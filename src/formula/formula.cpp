#include "formula/formula.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <utility>

#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"
#include "formula/arguments.hpp"
#include "formula/bases.hpp"
#include "formula/formula_effects.hpp"
#include "formula/time_lags.hpp"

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
  // A dot does not stand for the columns that are set aside.
  Expander(Formula& formula, std::span<const std::string> other_columns, std::vector<std::string> set_aside)
      : formula_(formula), other_columns_(other_columns), set_aside_(std::move(set_aside)) {}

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
    if (expression.is_call("offset") && removing)
      fail("{}: {} cannot be removed. To subtract it, put the minus sign inside the brackets.", formula_key,
           deparse(expression));
    Interactions terms;
    for (const Expression& single : single_time_lags(expression, formula_key)) add_term(terms, {variable(single)});
    return terms;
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
    // R silently reads x^2 as x, which is never what was meant.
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
    for (const Expression& label : formula_.computed_labels) collect_names(label, taken);
    taken.insert(taken.end(), set_aside_.begin(), set_aside_.end());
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
    if (has_lag(expression) && has_time_lag(expression))
      fail("{}: {} lags both over neighbors and in time. Add the lag in time to the data as a column.", formula_key,
           text);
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
          "{}: {} lags the response, which is correlated with the errors and needs instruments. lag() is over "
          "neighbors, and l() in time. For a spatial lag of the response, take it out, and set model.spatial_lag to "
          "true.",
          formula_key, deparse(expression));
    }
  }

  Formula& formula_;
  std::span<const std::string> other_columns_;
  std::vector<std::string> set_aside_;
  std::map<std::string, std::size_t> positions_;
};

bool calls_any(const Expression& expression, std::initializer_list<std::string_view> functions) {
  return std::any_of(functions.begin(), functions.end(),
                     [&](std::string_view name) { return expression.is_call(name); }) ||
         std::any_of(expression.arguments.begin(), expression.arguments.end(),
                     [&](const Expression& part) { return calls_any(part, functions); });
}

// A lenient variable can have a value where its columns are missing, or the reverse. One with lag() never counts, since
// the graph is built only after the rows are chosen.
bool is_lenient(const Expression& variable) {
  const std::function<bool(const Expression&)> lists_levels = [&](const Expression& part) {
    return (part.is_call("factor") && part.arguments.size() > 1) || std::ranges::any_of(part.arguments, lists_levels);
  };
  return (calls_any(variable, {"is.na", "|", "&", "%in%", "ifelse", "cut", "NA"}) || lists_levels(variable) ||
          has_time_lag(variable)) &&
         !has_lag(variable);
}

// The response, the variables of each term and instrument, the offsets, the computed labels and the weights.
std::vector<const Expression*> variables_in_use(const Formula& formula) {
  std::vector<const Expression*> used{&formula.response};
  for (const Interactions* terms : {&formula.terms, &formula.instruments}) {
    for (const Interaction& term : *terms) {
      for (const std::size_t variable : term) {
        if (std::find(used.begin(), used.end(), &formula.variables[variable]) == used.end())
          used.push_back(&formula.variables[variable]);
      }
    }
  }
  for (const Expression& offset : formula.offsets) used.push_back(&offset);
  for (const Expression& label : formula.computed_labels) used.push_back(&label);
  for (const SlopeByGroup& slope : formula.absorbed_slopes) used.push_back(&slope.variable);
  if (formula.weights) used.push_back(&*formula.weights);
  return used;
}

Interactions by_degree(Interactions terms) {
  std::stable_sort(terms.begin(), terms.end(), [](const auto& a, const auto& b) { return a.size() < b.size(); });
  return terms;
}

void take_offsets(Formula& formula) {
  std::erase_if(formula.terms, [&](const Interaction& term) {
    const auto offset = std::ranges::find_if(
        term, [&](std::size_t position) { return formula.variables[position].is_call("offset", 1); });
    if (offset == term.end()) return false;
    const Expression& call = formula.variables[*offset];
    if (term.size() > 1)
      fail("{}: {} has no coefficient, so it cannot be in an interaction. Add it with + alone.", formula_key,
           deparse(call));
    formula.offsets.push_back(call.arguments[0]);
    return true;
  });
}

// y ~ predictors | effects | endogenous ~ instruments, where the effects, or the last two, may be absent.
struct FormulaParts {
  const Expression* response;
  const Expression* predictors;
  const Expression* effects = nullptr;
  const Expression* endogenous = nullptr;
  const Expression* instruments = nullptr;
};

FormulaParts split_formula(const Expression& whole, std::string_view text) {
  const bool has_instruments = whole.is_call("~", 2) && whole.arguments[0].is_call("~", 2);
  const Expression& model = has_instruments ? whole.arguments[0] : whole;
  if (!model.is_call("~", 2) || model.arguments[0].is_call("~") ||
      (has_instruments && !model.arguments[1].is_call("|", 2))) {
    fail(
        R"({} is {}. It needs one ~ between the response and the predictors, as in "y ~ x1 + x2"; and a second only before instruments, as in "y ~ x | price ~ cost".)",
        formula_key, in_quotes(text));
  }
  FormulaParts parts{&model.arguments[0], &model.arguments[1]};
  const auto take_last = [&] {
    return &std::exchange(parts.predictors, &parts.predictors->arguments[0])->arguments[1];
  };
  if (has_instruments) {
    parts.instruments = &whole.arguments[1];
    parts.endogenous = take_last();
    if (parts.instruments->is_call("|"))
      fail(R"({}: absorbed effects go before the instruments, as in "y ~ x | postcode | price ~ cost".)", formula_key);
  }
  if (parts.predictors->is_call("|", 2)) parts.effects = take_last();
  return parts;
}

// Lists an expression's columns, where a column's value in another period counts as a column of its own.
void collect_dated_names(const Expression& expression, std::vector<std::string>& names) {
  if (expression.kind == Expression::Kind::name) return collect_names(expression, names);
  if (is_time_lag(expression)) names.push_back(deparse(expression));
  if (is_time_lag(expression) && !expression.is_call("d")) return;
  for (const Expression& part : expression.arguments) collect_dated_names(part, names);
}

// A function of an endogenous variable is endogenous. So each endogenous term needs a column that neither an exogenous
// term nor an instrument uses.
void refuse_endogenous_functions(const Interactions& endogenous, const Formula& formula) {
  const auto columns_of = [&](const Interaction& term) {
    std::vector<std::string> names;
    for (const std::size_t variable : term) collect_dated_names(formula.variables[variable], names);
    return names;
  };
  const auto text_of = [&](const Interaction& term) {
    std::vector<std::string> parts;
    parts.reserve(term.size());
    for (const std::size_t variable : term) parts.push_back(deparse(formula.variables[variable]));
    return fmt::format("{}", fmt::join(parts, ":"));
  };
  const Interactions exogenous = joined(formula.terms, formula.instruments);
  for (const Interaction& term : endogenous) {
    std::vector<std::string> free = columns_of(term);
    for (const Interaction& other : exogenous) {
      for (const std::string& name : columns_of(other)) std::erase(free, name);
      if (!free.empty()) continue;
      fail(
          "{0}: {1} is taken as exogenous, but it is made from what the endogenous {2} is, and so is endogenous too. "
          "Put "
          "it beside {2}, with an instrument of its own, as in \"y ~ x | price + I(price^2) ~ cost + I(cost^2)\".",
          formula_key, text_of(other), text_of(term));
    }
  }
}

void add_instruments(const FormulaParts& parts, Expander& expander, Formula& formula) {
  const bool intercept = formula.intercept;
  const Interactions endogenous = by_degree(expander.expand(*parts.endogenous, false));
  formula.instruments = by_degree(expander.expand(*parts.instruments, false));
  formula.intercept = intercept;
  if (endogenous.empty() || formula.instruments.empty())
    fail(
        R"({} needs an endogenous term before its second ~, and an instrument after it, as in "y ~ x | price ~ cost".)",
        formula_key);
  const auto has = [](const Interactions& terms, const Interaction& term) {
    return std::count(terms.begin(), terms.end(), term) > 0;
  };
  for (const Interaction& term : endogenous) {
    if (has(formula.terms, term) || has(formula.instruments, term))
      fail("{}: {} is endogenous, so it can be neither an instrument nor before the bar. Give it once.", formula_key,
           deparse(formula.variables[term[0]]));
  }
  for (const Interaction& term : formula.instruments) {
    if (term.size() == 1 && deparse(formula.variables[term[0]]) == deparse(formula.response))
      fail("{}: the response cannot be an instrument, since it holds the errors. Take it out.", formula_key);
  }
  refuse_endogenous_functions(endogenous, formula);
  // Exogenous predictors are instruments in any case.
  std::erase_if(formula.instruments, [&](const Interaction& term) { return has(formula.terms, term); });
  formula.endogenous_terms = endogenous.size();
  formula.terms.insert(formula.terms.end(), endogenous.begin(), endogenous.end());
}

}  // namespace

std::vector<std::string> Formula::label_columns() const {
  std::vector<std::string> names;
  for (const auto& effect : absorbed) names.insert(names.end(), effect.begin(), effect.end());
  for (const SlopeByGroup& slope : absorbed_slopes)
    names.insert(names.end(), slope.columns.begin(), slope.columns.end());
  for (const Expression& label : computed_labels) std::erase(names, deparse(label));
  names.insert(names.end(), clusters.begin(), clusters.end());
  if (border) names.push_back(*border);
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
    for (const Expression* part : variables_behind(*variable)) {
      if (!is_lenient(*part)) collect_names(*part, names);
    }
    // The knots of a basis may come from other columns.
    for (const Expression& argument : is_basis(*variable) ? variable->arguments : std::vector<Expression>()) {
      if (deparse(argument) != deparse(subject_of(*variable))) collect_names(argument, names);
    }
  }
  return names;
}

std::vector<Expression> Formula::lenient_variables() const {
  std::vector<Expression> lenient;
  for (const Expression* variable : variables_in_use(*this)) {
    for (const Expression* part : variables_behind(*variable)) {
      if (is_lenient(*part)) lenient.push_back(*part);
    }
  }
  return lenient;
}

std::vector<std::string> Formula::factor_columns() const {
  std::vector<std::string> names;
  for (const Interaction& term : terms) {
    for (const std::size_t position : term) {
      const Expression& whole = variables[position];
      const Expression& variable = whole.is_call("relevel") ? subject_of(whole) : whole;
      const bool is_factor = variable.is_call("factor", 1) || variable.is_call("as.factor", 1);
      if (is_factor && variable.arguments[0].kind == Expression::Kind::name) collect_names(variable, names);
    }
  }
  return names;
}

std::vector<std::string> Formula::mentioned_columns() const {
  std::vector<std::string> names;
  for (const Expression& variable : variables) collect_names(variable, names);
  for (const Expression& label : computed_labels) collect_names(label, names);
  for (const SlopeByGroup& slope : absorbed_slopes) collect_names(slope.variable, names);
  if (weights) collect_names(*weights, names);
  return names;
}

bool has_lag_terms(const Formula& formula) { return std::ranges::any_of(formula.variables, has_lag); }

bool has_time_lags(const Formula& formula) {
  return std::ranges::any_of(variables_in_use(formula), [](const Expression* one) { return has_time_lag(*one); });
}

Formula parse_formula(std::string_view text, std::span<const std::string> other_columns,
                      const std::optional<std::string>& weights) {
  const Expression whole = parse_expression(text, formula_key);
  const FormulaParts parts = split_formula(whole, text);
  Formula formula{.response = *parts.response};
  std::vector<std::string> set_aside;
  if (weights) {
    formula.weights = weights->find('(') == std::string::npos ? Expression{Expression::Kind::name, *weights}
                                                              : parse_expression(*weights, weights_key);
    if (formula.weights->kind == Expression::Kind::name) set_aside.push_back(*weights);
  }
  for (const Expression* part : {parts.endogenous, parts.instruments}) {
    if (part != nullptr) collect_names(*part, set_aside);
  }
  if (parts.effects != nullptr) read_effects(*parts.effects, formula);
  for (const SlopeByGroup& slope : formula.absorbed_slopes) collect_names(slope.variable, set_aside);
  Expander expander(formula, other_columns, std::move(set_aside));
  formula.terms = by_degree(expander.expand(*parts.predictors, false));
  take_offsets(formula);
  if (parts.instruments != nullptr) add_instruments(parts, expander, formula);
  // Fixed effects span the constant, so factors take contrasts. The intercept is dropped when they are swept out.
  formula.intercept = formula.intercept || parts.effects != nullptr;
  for (Expression& variable : formula.variables) {
    // Without an intercept, no level is a reference.
    if (!formula.intercept && variable.is_call("i", 1))
      variable.arguments.push_back({.kind = Expression::Kind::call, .word = "NA", .label = "ref"});
  }
  if (parts.effects != nullptr && formula.terms.empty())
    fail("{} has no predictor beside its absorbed effects. Add one before the bar.", formula_key);
  return formula;
}

}  // namespace bml
