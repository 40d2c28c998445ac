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
    std::vector<std::string> in_response;
    collect_names(formula_.response, in_response);
    Interactions terms;
    for (const std::string& name : other_columns_) {
      if (std::find(in_response.begin(), in_response.end(), name) == in_response.end()) {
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
    const auto [entry, is_new] = positions_.emplace(text, formula_.variables.size());
    if (is_new) formula_.variables.push_back(expression);
    return entry->second;
  }

  Formula& formula_;
  std::span<const std::string> other_columns_;
  std::map<std::string, std::size_t> positions_;
};

}  // namespace

std::vector<std::string> Formula::columns() const {
  std::vector<std::string> names;
  collect_names(response, names);
  for (const Interaction& term : terms) {
    for (const std::size_t variable : term) collect_names(variables[variable], names);
  }
  return names;
}

Formula parse_formula(std::string_view text, std::span<const std::string> other_columns) {
  const Expression whole = parse_expression(text, formula_key);
  if (!whole.is_call("~", 2) || whole.arguments[0].is_call("~")) {
    fail("{} is {}. It needs one ~ between the response and the predictors, as in \"y ~ x1 + x2\".", formula_key,
         in_quotes(text));
  }
  Formula formula{.response = whole.arguments[0]};
  formula.terms = Expander(formula, other_columns).expand(whole.arguments[1], false);
  std::stable_sort(formula.terms.begin(), formula.terms.end(),
                   [](const auto& a, const auto& b) { return a.size() < b.size(); });
  return formula;
}

}  // namespace bml
