#include "study/truth.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "interval/spec.hpp"
#include "model/combination.hpp"
#include "simulate/layout.hpp"
#include "space/spatial_filter.hpp"

namespace bml {
namespace {

// Sums over units, and over pairs weighted by their codings, of the errors' second moments.
struct ErrorMoments {
  ErrorMoments& operator+=(const ErrorMoments& other) {
    units += other.units;
    unit_variance += other.unit_variance;
    pairs += other.pairs;
    paired_variance += other.paired_variance;
    paired_covariance += other.paired_covariance;
    return *this;
  }

  double units = 0;
  double unit_variance = 0;
  double pairs = 0;
  double paired_variance = 0;
  double paired_covariance = 0;
};

// Whether each replication scales its errors by another x1.
bool redraws_scales(const Scenario& scenario) {
  return scenario.design.heteroskedasticity != 0 && scenario.redraw.predictors && !scenario.design.predictors[0].column;
}

// The product of two rows' heteroskedastic scales, or its mean over a redrawn x1 where that has a closed form.
class ScaleProducts {
 public:
  static bool has_closed_form(const Scenario& scenario) {
    return redraws_scales(scenario) && has_covariance_function(scenario.design.predictors[0].process);
  }

  ScaleProducts(const Scenario& scenario, const ReplicationSetup& setup)
      : design_(scenario.design), locations_(Space::of(setup.population().graph()).locations) {
    if (design_.heteroskedasticity != 0 && !has_closed_form(scenario))
      drawn_ = setup.population().error_scales(setup.predictors());
  }

  double operator()(Unit a, Unit b) const {
    const double h = design_.heteroskedasticity;
    if (h == 0) return 1;
    if (!drawn_.empty()) return drawn_[a] * drawn_[b];
    // E exp(h (xa + xb) / 2) for normal x.
    const ProcessSettings& x1 = design_.predictors[0].process;
    return std::exp(h * h / 4 *
                    (x1.variance + covariance(x1, locations_, locations_.unit_of_row[a], locations_.unit_of_row[b])));
  }

 private:
  const Design& design_;
  const Locations& locations_;
  std::vector<double> drawn_;
};

// `product(a, b)` is the expected or the drawn product of two rows' errors, before heteroskedasticity.
template <class Product>
ErrorMoments error_moments(const Locations& locations, const Pairing& pairing, const ScaleProducts& scales,
                           Product product) {
  const auto scaled = [&](Unit a, Unit b) { return product(a, b) * scales(a, b); };
  ErrorMoments sums{.units = static_cast<double>(locations.size())};
  for (Unit row = 0; row < locations.size(); ++row) sums.unit_variance += scaled(row, row);
  for (const auto& [pair, codings] : pairing.pairs) {
    const Unit a = locations.row_of_unit[pair.first];
    const Unit b = locations.row_of_unit[pair.second];
    sums.pairs += codings;
    sums.paired_variance += codings * (scaled(a, a) + scaled(b, b)) / 2;
    sums.paired_covariance += codings * scaled(a, b);
  }
  return sums;
}

// Whether any method reports sigma2 or psi. What absorbing leaves of the errors is another process than the design's,
// so they then have no true values. Nor have they under weights, or in a heteroskedastic panel.
bool needs_error_moments(const Scenario& scenario) {
  const auto reports_one = [&](Method method) {
    const std::vector<Term>& terms = other_terms_of(method.estimator, scenario.options.family);
    return std::any_of(terms.begin(), terms.end(),
                       [](const Term& term) { return term.name == "sigma2" || term.name == "psi"; });
  };
  return scenario.formula.absorbed.empty() && !scenario.formula.weights &&
         !(scenario.design.is_panel() && scenario.design.heteroskedasticity != 0) &&
         std::any_of(scenario.options.methods.begin(), scenario.options.methods.end(), reports_one);
}

struct SetupMoments {
  ErrorMoments errors;
  double mean_pairs = 0;
};

// From the covariance function, or else from the extra draws with these numbers.
SetupMoments setup_moments(const Scenario& scenario, const ReplicationSetup& setup, std::size_t first_draw,
                           std::size_t draws) {
  const Population& population = setup.population();
  const Locations& locations = Space::of(population.graph()).locations;
  const std::shared_ptr<const Pairing> pairing = setup.plan().pairing();
  if (!needs_error_moments(scenario)) return {.mean_pairs = pairing->mean_pairs};
  const ScaleProducts scales(scenario, setup);
  if (has_covariance_function(scenario.design.errors)) {
    const auto expected = [&](Unit a, Unit b) {
      return covariance(scenario.design.errors, locations, locations.unit_of_row[a], locations.unit_of_row[b]);
    };
    return {error_moments(locations, *pairing, scales, expected), pairing->mean_pairs};
  }
  std::vector<ErrorMoments> parts(draws);
  parallel_chunks(draws, SpatialFilter::batch, [&](Chunk chunk) {
    std::vector<StreamKey> keys;
    for (std::size_t draw = chunk.begin; draw < chunk.end; ++draw)
      keys.push_back(DrawId{first_draw + draw, true}.key(scenario.options.seed));
    std::size_t draw = chunk.begin;
    // All innovations give the same covariances, and heavy tails would only make their estimates settle more slowly.
    for (const std::vector<double>& errors : population.errors_of_a_period(keys, Innovations{})) {
      parts[draw++] = error_moments(locations, *pairing, scales, [&](Unit a, Unit b) { return errors[a] * errors[b]; });
    }
  });
  SetupMoments result{.mean_pairs = pairing->mean_pairs};
  for (const ErrorMoments& part : parts) result.errors += part;
  return result;
}

// Where more than the errors is redrawn, the truth is an average over those draws too.
SetupMoments scenario_moments(const Scenario& scenario, const ReplicationSetup& base, double budget_bytes) {
  const Design& design = scenario.design;
  const std::size_t units = design.layout.size;
  // Small layouts get more draws, so that the truth's own error stays well under that of a study of them.
  const std::size_t all_draws = std::clamp<std::size_t>(10'000'000 / units, 1000, 20'000);
  const bool pairs_move = scenario.redraw.codings || (scenario.redraw.layout && is_random(design.layout));
  std::size_t setups = pairs_move ? std::clamp<std::size_t>(1'000'000 / units, 10, 1000) : 1;
  if (redraws_scales(scenario) && !ScaleProducts::has_closed_form(scenario)) setups = pairs_move ? 1000 : all_draws;
  const std::size_t draws = chunk_count(all_draws, setups);
  std::vector<SetupMoments> parts(setups);
  parallel_queue(setups, workers_within_memory(1500.0 * static_cast<double>(units), budget_bytes),
                 [&](std::size_t index) {
                   const ReplicationSetup other(base, {index + 1, true});
                   parts[index] = setup_moments(scenario, setups == 1 ? base : other, 1 + index * draws, draws);
                 });
  SetupMoments total;
  for (const SetupMoments& part : parts) {
    total.errors += part.errors;
    total.mean_pairs += part.mean_pairs;
  }
  total.mean_pairs /= static_cast<double>(setups);
  return total;
}

// A term outside the design is truly 0, but only if the model holds all that the design does.
std::vector<double> true_coefficients(const Scenario& scenario, const std::vector<std::string>& names) {
  const Design& design = scenario.design;
  std::map<std::string, double> effects;
  auto beta = design.beta.begin();
  effects["(Intercept)"] = design.intercept ? *beta++ : 0;
  if (!scenario.formula.absorbed.empty()) effects.erase("(Intercept)");
  for (std::size_t position = 0; position < design.predictors.size(); ++position)
    effects[predictor_name(position)] = *beta++;
  if (scenario.options.spatial_lag || design.rho != 0) effects["rho"] = design.rho;
  const bool is_complete = std::all_of(effects.begin(), effects.end(), [&](const auto& effect) {
    return effect.second == 0 || std::find(names.begin(), names.end(), effect.first) != names.end();
  });
  std::vector<double> truths;
  truths.reserve(names.size());
  for (const std::string& name : names)
    truths.push_back(effects.contains(name) ? effects[name] : is_complete ? 0 : missing);
  return truths;
}

// Sums of equal numbers pick up rounding, and 0.9 should not be reported as 0.9000000000000004.
double to_twelve_digits(double value) {
  if (!std::isfinite(value)) return missing;
  const std::string digits = fmt::format("{:.11e}", value);
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

}  // namespace

ScenarioFacts scenario_facts(const Scenario& scenario, const ReplicationSetup& base, double budget_bytes) {
  const Design& design = scenario.design;
  const std::vector<std::string> names = base.coefficients();
  const Traces traces(Space::of(base.population().graph()), scenario.options.seed);
  const std::vector<double> coefficients = true_coefficients(scenario, names);
  const SetupMoments moments = scenario_moments(scenario, base, budget_bytes);
  ErrorMoments errors = moments.errors;
  // Effects that are not absorbed are a part of the errors.
  const double of_effects = design.panel.unit_effects * design.panel.unit_effects;
  errors.unit_variance += of_effects * errors.units;
  errors.paired_variance += of_effects * errors.pairs;
  const bool is_sem =
      design.errors.type == ProcessSettings::Type::sem && scenario.formula.absorbed.empty() && of_effects == 0;

  ScenarioFacts facts{.mean_pairs = moments.mean_pairs};
  for (const Method method : scenario.options.methods) {
    const bool uses_all_units = spec_of(method.estimator).ignores_neighbors;
    const std::map<std::string, double> parameters{
        {"sigma2", to_twelve_digits(uses_all_units ? errors.unit_variance / errors.units
                                                   : errors.paired_variance / errors.pairs)},
        {"psi", to_twelve_digits(errors.paired_covariance / errors.paired_variance)},
        {"innovation_variance", is_sem && design.heteroskedasticity == 0 ? design.errors.variance : missing},
        {"lambda", is_sem ? design.errors.dependence : missing}};
    const std::vector<Term> terms = terms_of(method.estimator, scenario.options.family, names);
    Vector truths(terms.size());
    for (std::size_t position = 0; position < terms.size(); ++position) {
      const std::string& name = terms[position].name;
      truths[position] = position < names.size()     ? coefficients[position]
                         : parameters.contains(name) ? parameters.at(name)
                                                     : missing;
      facts.targets.push_back({method, name, truths[position]});
    }
    for (const TermFunction& function : TermFunction::bind(scenario.options.combinations, terms))
      facts.targets.push_back({method, function.name(), to_twelve_digits(function.value(truths))});
    if (!scenario.options.spatial_lag) continue;
    for (const TermFunction& impact : impacts_of(Estimator::tuned, scenario.options, names, traces))
      facts.targets.push_back({method, impact.name(), to_twelve_digits(impact.value(truths))});
  }
  return facts;
}

}  // namespace bml
