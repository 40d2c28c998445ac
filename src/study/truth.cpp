#include "study/truth.hpp"

#include <algorithm>
#include <cmath>

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include "effects/impacts.hpp"
#include "family/family.hpp"
#include "method/methods.hpp"
#include "model/combination.hpp"
#include "study/error_moments.hpp"
#include "study/family_truths.hpp"

namespace bml {
namespace {

// A term outside the design is truly 0, but only if the model holds all that the design does. Otherwise a
// discrete response has no true values at all, since an omitted variable shrinks every slope.
std::vector<double> true_coefficients(const Scenario& scenario, const std::vector<std::string>& names) {
  const Design& design = scenario.design;
  Truths effects = effects_in_design(design);
  if (!scenario.formula.absorbed.empty() || scenario.formula.border) effects.erase("(Intercept)");
  if (scenario.options.spatial_lag || design.rho != 0) effects["rho"] = design.rho;
  // On the layout "fit" the offsets are a part of the design.
  for (const Expression& offset : scenario.formula.offsets) effects[deparse(offset)] -= design.layout.is_fit ? 0 : 1;
  const bool is_complete = std::all_of(effects.begin(), effects.end(), [&](const auto& effect) {
    return effect.second == 0 || std::find(names.begin(), names.end(), effect.first) != names.end();
  });
  std::vector<double> truths;
  truths.reserve(names.size());
  for (const std::string& name : names)
    truths.push_back(effects.contains(name) && (is_complete || !design.is_discrete()) ? effects[name]
                     : is_complete                                                    ? 0
                                                                                      : missing);
  return truths;
}

// Sums of equal numbers pick up rounding, and 0.9 should not be reported as 0.9000000000000004.
double to_twelve_digits(double value) {
  if (!std::isfinite(value)) return missing;
  const std::string digits = fmt::format("{:.11e}", value);
  fast_float::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

}  // namespace

Truths effects_in_design(const Design& design) {
  auto beta = design.beta.begin();
  Truths effects{{"(Intercept)", (design.intercept ? *beta++ : 0) + design.outliers.share * design.outliers.mean}};
  for (std::size_t position = 0; position < design.predictors.size(); ++position)
    effects[predictor_name(position)] = *beta++;
  return effects;
}

ScenarioFacts scenario_facts(const Scenario& scenario, const ReplicationSetup& base, double budget_bytes) {
  const Design& design = scenario.design;
  const std::vector<std::string> names = base.coefficients();
  const Traces traces(Space::of(base.population().graph()).units(), scenario.options.seed);
  const SetupMoments moments = scenario_moments(scenario, base, budget_bytes);
  ErrorMoments errors = moments.errors;
  // Outliers, and effects that are not absorbed, are a part of the errors.
  const auto [share, shift, shift_sd] = design.outliers;
  const double added = design.panel.unit_effects * design.panel.unit_effects +
                       share * (shift_sd * shift_sd + (1 - share) * shift * shift);
  errors.unit_variance += added * errors.units;
  errors.paired_variance += added * errors.pairs;

  const Family family = scenario.options.family;
  const bool is_discrete = spec_of(family).discrete.has_value();
  std::vector<double> coefficients = true_coefficients(scenario, names);
  if (design.is_discrete() ? family != design.family : is_discrete) coefficients.assign(names.size(), missing);
  if (spec_of(design.family).simulation.truths == FamilySimulation::Truths::over_error_sd) {
    const double variance = design.layout.is_fit ? design.errors.variance + design.regions.sd * design.regions.sd
                                                 : errors.unit_variance / errors.units;
    for (double& value : coefficients) value = to_twelve_digits(value / std::sqrt(variance));
  }
  const std::vector<Target> effects =
      is_discrete ? true_marginal_effects(scenario, base, coefficients) : std::vector<Target>();
  const Vector bulk =
      spec_of(family).simulation.truths == FamilySimulation::Truths::of_large_fit && !design.layout.is_fit
          ? fit_to_stacked_draws(scenario, base)
          : Vector();
  const bool is_sem = design.errors.type == ProcessSettings::Type::sem && scenario.formula.absorbed.empty() &&
                      added == 0 && design.regions.count == 0 && !design.is_discrete();

  ScenarioFacts facts{.mean_pairs = moments.mean_pairs};
  const auto parameters_of = [&](bool uses_all_units) -> Truths {
    return {{"sigma2", to_twelve_digits(uses_all_units ? errors.unit_variance / errors.units
                                                       : errors.paired_variance / errors.pairs)},
            {"psi", to_twelve_digits(errors.paired_covariance / errors.paired_variance)},
            {"innovation_variance", is_sem && design.heteroskedasticity == 0 ? design.errors.variance : missing},
            {"lambda", is_sem ? design.errors.dependence : missing}};
  };
  if (!scenario.user.estimators.empty()) {
    facts.truths = parameters_of(true);
    for (std::size_t index = 0; index < names.size(); ++index) facts.truths[names[index]] = coefficients[index];
    // An estimator need not have the terms of the study's formula.
    if (!design.is_discrete()) facts.truths.merge(effects_in_design(design));
    facts.truths.emplace("rho", design.rho);
  }
  for (const Method method : scenario.options.methods) {
    const Truths parameters = parameters_of(spec_of(method.estimator).ignores_neighbors);
    const std::vector<Term> terms = terms_of(method.estimator, scenario.options, names);
    Vector truths(terms.size());
    for (std::size_t position = 0; position < terms.size(); ++position) {
      const std::string& name = terms[position].name;
      truths[position] = position < names.size()     ? coefficients[position]
                         : parameters.contains(name) ? parameters.at(name)
                                                     : missing;
      const bool is_slope = position < names.size() && name != "(Intercept)";
      if (bulk.size() > 0 && !is_slope && !spec_of(method.estimator).own_terms) truths[position] = bulk[position];
      facts.targets.push_back(
          {method, name, terms[position].is_held_as_kappa ? nu_of(truths[position]) : truths[position]});
    }
    for (const TermFunction& function : TermFunction::bind(scenario.options.combinations, terms))
      facts.targets.push_back({method, function.name(), to_twelve_digits(function.value(truths))});
    for (const Target& effect : effects) facts.targets.push_back({method, effect.term, to_twelve_digits(effect.truth)});
    if (!scenario.options.spatial_lag) continue;
    for (const TermFunction& impact :
         impact_functions(base.frame(), spillovers_of(base.frame(), scenario.options), Spread::inverse, traces))
      facts.targets.push_back({method, impact.name(), to_twelve_digits(impact.value(truths))});
  }
  return facts;
}

}  // namespace bml
