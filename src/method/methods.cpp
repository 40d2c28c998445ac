#include "method/methods.hpp"

#include <algorithm>

#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "family/family.hpp"
#include "model/hypothesis.hpp"

namespace bml {
namespace {

// All estimators have the same coefficients, so only the other terms can be lacking.
bool has_parameters_of(const Combination& combination, Estimator estimator, const Options& options) {
  const std::vector<Term> own = other_terms_of(estimator, options);
  const std::vector<std::string> words = terms_named_in(combination);
  return std::all_of(words.begin(), words.end(), [&](const std::string& word) {
    const auto is_named = [&](const Term& term) { return term.name == word && term.kind != Term::Kind::setting; };
    const bool is_coefficient =
        kind_of_term(word, options.family) == Term::Kind::coefficient && !(options.spatial_lag && word == "alpha");
    return is_coefficient || std::any_of(own.begin(), own.end(), is_named);
  });
}

}  // namespace

const IntervalSpec& spec_of(Interval interval) {
#define BML_ENTRY(name) name##_interval(),
  static const std::array table{BML_INTERVALS(BML_ENTRY)};
#undef BML_ENTRY
  return table.at(static_cast<std::size_t>(interval));
}

bool uses_cutoff(const std::vector<Method>& methods) {
  return std::any_of(methods.begin(), methods.end(), [](Method method) { return method.interval == Interval::conley; });
}

IntervalSpec::Standing standing_of(Method method) {
  const IntervalSpec& interval = spec_of(method.interval);
  const bool trusts_independence =
      spec_of(method.estimator).ignores_neighbors && interval.source == VarianceSource::model_covariance;
  return trusts_independence ? IntervalSpec::Standing::too_short : interval.standing;
}

std::string no_tiles_note(const std::vector<Method>& methods, std::string_view obstacle) {
  std::vector<std::string> intervals;
  for (const Method method : methods) {
    const std::string interval(name(method.interval));
    if (uses_tiles(method) && std::count(intervals.begin(), intervals.end(), interval) == 0)
      intervals.push_back(interval);
  }
  return fmt::format(
      "The jackknife stands in for {}, because {}, so no interval allows for correlation "
      "that reaches across blocks.",
      listed(intervals), obstacle);
}

const std::vector<Method>& valid_methods() {
  static const std::vector<Method> methods = [] {
    std::vector<Method> valid;
    for (std::size_t estimator = 0; estimator < estimator_names.size(); ++estimator) {
      for (std::size_t interval = 0; interval < interval_names.size(); ++interval) {
        const Method method{static_cast<Estimator>(estimator), static_cast<Interval>(interval)};
        if (spec_of(method.estimator).supplies(spec_of(method.interval).source)) valid.push_back(method);
      }
    }
    return valid;
  }();
  return methods;
}

std::vector<Method> default_methods(Family family) {
  std::vector<Method> methods;
  for (Method method : Options().methods) {
    if (method.estimator == Estimator::ols) method.estimator = estimator_of_rows(family);
    if (suits(method.estimator, family)) methods.push_back(method);
  }
  return methods;
}

std::vector<Method> default_border_methods() {
  return {{Estimator::tuned, Interval::jackknife}, {Estimator::tuned, Interval::adaptive}};
}

Estimator estimator_of_rows(Family family) { return spec_of(family).discrete ? Estimator::glm : Estimator::ols; }

void add_headline_to_methods(Options& options) {
  const std::optional<Method>& headline = options.inference.headline;
  if (headline && std::ranges::count(options.methods, *headline) == 0) options.methods.push_back(*headline);
}

Method parse_method(std::string_view text) {
  std::vector<std::string> names;
  for (const Method method : valid_methods()) {
    names.push_back(name(method));
    if (names.back() == text) return method;
  }
  // For a bare estimator, suggest the interval that is safest to report.
  const std::string safest = std::string(text) + "/adaptive";
  const bool has_safest = std::find(names.begin(), names.end(), safest) != names.end();
  fail("{} is not a method.{} The methods are {}.", in_quotes(text), did_you_mean(has_safest ? safest : text, names),
       fmt::join(names, ", "));
}

std::vector<std::string> reserved_names(const Options& options) {
  std::vector<std::string> names = spec_of(options.family).reserved_names;
  if (options.spatial_lag) names.insert(names.end(), {"rho", "alpha"});
  for (const Term& term : spec_of(options.family).parameters) names.push_back(term.name);
  for (const Method method : options.methods) {
    for (const Term& term : other_terms_of(method.estimator, options)) names.push_back(term.name);
  }
  return names;
}

Term::Kind kind_of_term(std::string_view name, Family family) {
  for (std::size_t index = 0; index < estimator_names.size(); ++index) {
    const auto estimator = static_cast<Estimator>(index);
    if (!suits(estimator, family)) continue;
    const auto& own = spec_of(estimator).own_terms;
    for (const Term& term : own ? *own : spec_of(family).parameters) {
      if (term.name == name) return term.kind;
    }
  }
  return Term::Kind::coefficient;
}

void check_combinations(const Options& options, const std::vector<std::string>& coefficients) {
  if (options.combinations.empty()) return;
  std::vector<std::string> known = coefficients;
  for (const Method method : valid_methods()) {
    if (!suits(method.estimator, options.family) ||
        (spec_of(method.estimator).support.needs.has(Feature::spatial_lag) && !options.spatial_lag))
      continue;
    for (const Term& term : other_terms_of(method.estimator, options)) {
      if (std::count(known.begin(), known.end(), term.name) == 0) known.push_back(term.name);
    }
  }
  check_combinations(options.combinations, known);
}

void check_hypotheses(const Options& options, const Frame& frame, const std::vector<std::string>& coefficients) {
  for (const Hypothesis& hypothesis : options.hypotheses)
    restrictions_of(hypothesis, options.combinations, frame, coefficients);
}

std::size_t combination_count(const Options& options, Estimator estimator) {
  return std::count_if(options.combinations.begin(), options.combinations.end(), [&](const Combination& combination) {
    return has_parameters_of(combination, estimator, options);
  });
}

void require_methods_for_combinations(const Options& options) {
  for (const Combination& combination : options.combinations) {
    const auto has_it = [&](Method method) { return has_parameters_of(combination, method.estimator, options); };
    if (std::any_of(options.methods.begin(), options.methods.end(), has_it)) continue;
    fail("{} uses {}, and none of the methods estimates all of that. Add a method that does, or use other terms.",
         key_of(combination), listed(terms_named_in(combination)));
  }
}

}  // namespace bml
