#include "formula/formula_effects.hpp"

#include <algorithm>

#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "formula/bases.hpp"

namespace bml {
namespace {

// One summand after the bar.
struct WrittenEffect {
  std::vector<std::string> columns;
  std::vector<Expression> slopes;
  bool has_levels = true;
};

void add_parts(const Expression& part, WrittenEffect& effect, Formula& formula) {
  if (part.kind == Expression::Kind::name) return effect.columns.push_back(part.word);
  if (part.is_call("^", 2) || part.is_call(":", 2) || part.is_call("factor", 1) || part.is_call("(", 1)) {
    for (const Expression& inner : part.arguments) add_parts(inner, effect, formula);
    return;
  }
  if (part.is_call("[") || part.is_call("[[")) {
    effect.slopes.insert(effect.slopes.end(), part.arguments.begin() + 1, part.arguments.end());
    effect.has_levels = part.is_call("[");
    return add_parts(part.arguments[0], effect, formula);
  }
  std::vector<std::string> names;
  collect_names(part, names);
  if (names.empty() || has_several_columns(part) ||
      (part.origin.empty() && !part.is_call("%%") && !part.is_call("%/%"))) {
    fail(
        "{}: cannot absorb {}. After the bar give columns or functions of them, as in \"| postcode + year(date)\", "
        "postcode^year for their combinations, or postcode[x] for slopes.",
        formula_key, in_quotes(deparse(part)));
  }
  effect.columns.push_back(deparse(part));
  if (std::ranges::count(formula.computed_labels, effect.columns.back(), deparse) == 0)
    formula.computed_labels.push_back(part);
}

void add_summands(const Expression& effects, Formula& formula) {
  if (effects.is_call("+", 2)) {
    for (const Expression& part : effects.arguments) add_summands(part, formula);
    return;
  }
  WrittenEffect effect;
  add_parts(effects, effect, formula);
  if (effect.has_levels && std::ranges::count(formula.absorbed, effect.columns) == 0)
    formula.absorbed.push_back(effect.columns);
  for (const Expression& variable : effect.slopes) {
    std::vector<std::string> names;
    collect_names(variable, names);
    if (names.empty() || has_lag(variable))
      fail("{}: cannot absorb a slope on {}. In the brackets give columns, or functions of them without lag().",
           formula_key, in_quotes(deparse(variable)));
    formula.absorbed_slopes.push_back({effect.columns, variable});
  }
}

}  // namespace

void read_effects(const Expression& effects, Formula& formula) {
  add_summands(effects, formula);
  if (formula.absorbed.empty())
    fail("{}: {} absorbs slopes and no levels. Write single brackets for both, or f:x before the bar.", formula_key,
         deparse(effects));
}

std::vector<std::string> effect_names(const Formula& formula) {
  std::vector<std::string> names;
  names.reserve(formula.absorbed.size() + formula.absorbed_slopes.size());
  for (const auto& columns : formula.absorbed) names.push_back(fmt::format("{}", fmt::join(columns, "^")));
  for (const SlopeByGroup& slope : formula.absorbed_slopes)
    names.push_back(fmt::format("{}[[{}]]", fmt::join(slope.columns, "^"), deparse(slope.variable)));
  return names;
}

}  // namespace bml
