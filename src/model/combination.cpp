#include "model/combination.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>

#include <fmt/ranges.h>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"
#include "formula/expression.hpp"
#include "math/distributions.hpp"

namespace bml {
namespace {

struct SmoothFunction {
  std::string_view name;
  Dual (*at)(double x);
};

constexpr auto smooth_functions = std::to_array<SmoothFunction>({
    {"exp",
     [](double x) {
       return Dual{std::exp(x), std::exp(x)};
     }},
    {"expm1",
     [](double x) {
       return Dual{std::expm1(x), std::exp(x)};
     }},
    {"log",
     [](double x) {
       return Dual{std::log(x), 1 / x};
     }},
    {"log1p",
     [](double x) {
       return Dual{std::log1p(x), 1 / (1 + x)};
     }},
    {"log2",
     [](double x) {
       return Dual{std::log2(x), std::numbers::log2e / x};
     }},
    {"log10",
     [](double x) {
       return Dual{std::log10(x), std::numbers::log10e / x};
     }},
    {"sqrt",
     [](double x) {
       return Dual{std::sqrt(x), 0.5 / std::sqrt(x)};
     }},
    {"sin",
     [](double x) {
       return Dual{std::sin(x), std::cos(x)};
     }},
    {"cos",
     [](double x) {
       return Dual{std::cos(x), -std::sin(x)};
     }},
    {"tan",
     [](double x) {
       return Dual{std::tan(x), 1 + std::tan(x) * std::tan(x)};
     }},
    {"atan",
     [](double x) {
       return Dual{std::atan(x), 1 / (1 + x * x)};
     }},
    {"sinh",
     [](double x) {
       return Dual{std::sinh(x), std::cosh(x)};
     }},
    {"cosh",
     [](double x) {
       return Dual{std::cosh(x), std::sinh(x)};
     }},
    {"tanh",
     [](double x) {
       return Dual{std::tanh(x), 1 - std::tanh(x) * std::tanh(x)};
     }},
    {"asinh",
     [](double x) {
       return Dual{std::asinh(x), 1 / std::hypot(1, x)};
     }},
    {"atanh",
     [](double x) {
       return Dual{std::atanh(x), 1 / (1 - x * x)};
     }},
    {"plogis",
     [](double x) {
       return Dual{1 / (1 + std::exp(-x)), 0.5 / (1 + std::cosh(x))};
     }},
    {"pnorm",
     [](double x) {
       return Dual{normal_cdf(x), normal_density(x)};
     }},
});

const SmoothFunction* smooth_function_named(std::string_view name) {
  const auto* found = std::find_if(smooth_functions.begin(), smooth_functions.end(),
                                   [&](const SmoothFunction& function) { return function.name == name; });
  return found == smooth_functions.end() ? nullptr : found;
}

// Applies the chain rule. An inner derivative of 0 gives 0, even where the outer one is not finite.
double chained(double outer, double inner) { return inner == 0 ? 0 : outer * inner; }

template <class ValueOf>
Dual differentiate(const Expression& expression, const ValueOf& value_of) {
  if (expression.kind == Expression::Kind::number) return {expression.number, 0};
  if (expression.kind == Expression::Kind::name) return value_of(expression.word);
  const Dual a = differentiate(expression.arguments[0], value_of);
  if (const SmoothFunction* function = smooth_function_named(expression.word)) {
    const Dual outer = function->at(a.value);
    return {outer.value, chained(outer.slope, a.slope)};
  }
  if (expression.arguments.size() == 1) return expression.word == "-" ? Dual{-a.value, -a.slope} : a;
  const Dual b = differentiate(expression.arguments[1], value_of);
  switch (expression.word[0]) {
    case '+': return {a.value + b.value, a.slope + b.slope};
    case '-': return {a.value - b.value, a.slope - b.slope};
    case '*': return {a.value * b.value, a.slope * b.value + a.value * b.slope};
    case '/': return {a.value / b.value, (a.slope - a.value / b.value * b.slope) / b.value};
    default: break;
  }
  const double power = std::pow(a.value, b.value);
  return {power,
          chained(b.value * std::pow(a.value, b.value - 1), a.slope) + chained(power * std::log(a.value), b.slope)};
}

// A term's name may itself be in backticks.
std::optional<Eigen::Index> position_of_term(const std::string& word, std::span<const Term> terms) {
  for (const std::string& name : {word, r_name(word)}) {
    const auto found = std::find_if(terms.begin(), terms.end(), [&](const Term& term) {
      return term.name == name && term.kind != Term::Kind::setting;
    });
    if (found != terms.end()) return found - terms.begin();
  }
  return std::nullopt;
}

void require_smooth(const Expression& expression, const std::string& key, const std::vector<std::string>& known) {
  if (expression.kind == Expression::Kind::number) return;
  const std::string text = deparse(expression);
  const auto is_known = [&](const std::string& name) { return std::count(known.begin(), known.end(), name) > 0; };
  if (expression.kind == Expression::Kind::name) {
    if (is_known(expression.word) && is_known("`" + expression.word + "`"))
      fail(
          "{0} uses {1}, which is both a predictor and a parameter of the errors. Write the predictor as I({1}) in the "
          "formula.",
          key, expression.word);
    if (is_known(expression.word) || is_known(r_name(expression.word))) return;
    fail("{} uses {}, which is no term.{} The terms are {}.", key, in_quotes(expression.word),
         did_you_mean(expression.word, known), listed(known, 20));
  }
  if (expression.kind == Expression::Kind::text)
    fail("{} has the text {}. Write a term's name in backticks, as in `I(age^2)`.", key, text);
  if (is_known(text)) fail("{0} has {1}, which is the name of a term. Write it in backticks: `{1}`.", key, text);
  const std::size_t count = expression.arguments.size();
  const auto is_among = [&](std::string_view signs) {
    return expression.word.size() == 1 && signs.find(expression.word[0]) != std::string_view::npos;
  };
  if (!(count == 1 && (is_among("(+-") || smooth_function_named(expression.word) != nullptr)) &&
      !(count == 2 && is_among("+-*/^"))) {
    std::vector<std::string_view> names;
    names.reserve(smooth_functions.size());
    for (const SmoothFunction& function : smooth_functions) names.push_back(function.name);
    fail(
        "{} has {}, which is no smooth function of the terms. Use + - * / ^ and, with one argument, {}. A term's "
        "name goes in backticks, as in `I(age^2)`.",
        key, shortened(text, 60), fmt::join(names, ", "));
  }
  for (const Expression& argument : expression.arguments) require_smooth(argument, key, known);
}

}  // namespace

std::vector<TermFunction> TermFunction::bind(std::span<const Combination> combinations, std::span<const Term> terms) {
  std::vector<TermFunction> functions;
  for (const Combination& combination : combinations) {
    const std::vector<std::string> words = terms_named_in(combination);
    std::vector<Eigen::Index> positions;
    for (const std::string& word : words) {
      if (const auto position = position_of_term(word, terms)) positions.push_back(*position);
    }
    if (positions.size() < words.size()) continue;
    std::vector<bool> is_kappa;
    is_kappa.reserve(positions.size());
    for (const Eigen::Index position : positions) is_kappa.push_back(terms[position].is_held_as_kappa);
    functions.emplace_back(
        combination.name, std::move(positions),
        [words, is_kappa,
         expression = parse_expression(combination.expression, key_of(combination))](std::span<const Dual> values) {
          return differentiate(expression, [&](const std::string& word) {
            const std::size_t place = std::find(words.begin(), words.end(), word) - words.begin();
            const Dual own = values[place];
            return is_kappa[place] ? Dual{nu_of(own.value), chained(nu_slope(own.value), own.slope)} : own;
          });
        });
  }
  return functions;
}

Dual TermFunction::moving(const Vector& values, std::size_t moved) const {
  std::vector<Dual> own;
  own.reserve(terms_.size());
  for (const Eigen::Index term : terms_) own.push_back({values[term], own.size() == moved ? 1.0 : 0.0});
  return rule_(own);
}

double TermFunction::value(const Vector& values) const { return moving(values, terms_.size()).value; }

Vector TermFunction::gradient(const Vector& values) const {
  Vector slopes(terms_.size());
  for (std::size_t moved = 0; moved < terms_.size(); ++moved) slopes[moved] = moving(values, moved).slope;
  return slopes;
}

Matrix values_by_row(std::span<const TermFunction> functions, const Matrix& sample) {
  Matrix values(sample.rows(), functions.size());
  for (std::size_t column = 0; column < functions.size(); ++column) {
    for (Eigen::Index row = 0; row < sample.rows(); ++row) {
      const double value = functions[column].value(sample.row(row));
      values(row, column) = std::isfinite(value) ? value : missing;
    }
  }
  return values;
}

std::string key_of(const Combination& combination) { return "combinations." + printable(combination.name); }

std::vector<std::string> terms_named_in(const Combination& combination) {
  std::vector<std::string> words;
  collect_names(parse_expression(combination.expression, key_of(combination)), words);
  return words;
}

void require_function_of_terms(const std::string& text, const std::string& key, const std::vector<std::string>& known) {
  const Expression expression = parse_expression(text, key);
  require_smooth(expression, key, known);
  std::vector<std::string> words;
  collect_names(expression, words);
  if (words.empty()) fail("{} uses no term, so it has nothing to estimate. The terms are {}.", key, listed(known, 20));
}

void check_combinations(std::span<const Combination> combinations, const std::vector<std::string>& known) {
  for (const Combination& combination : combinations) {
    if (combination.name.empty()) fail(R"(a combination has an empty name. Give it one, such as "turning point".)");
    const std::string key = key_of(combination);
    const auto is_namesake = [&](const Combination& other) { return other.name == combination.name; };
    if (std::count(known.begin(), known.end(), combination.name) > 0 ||
        std::count_if(combinations.begin(), combinations.end(), is_namesake) > 1)
      fail("{} has the name of a term or of another combination. Give it a name of its own.", key);
    require_function_of_terms(combination.expression, key, known);
  }
}

}  // namespace bml
