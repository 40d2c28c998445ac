#include "study/replicate.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/option_checks.hpp"
#include "core/machine.hpp"
#include "diagnose/diagnostics.hpp"
#include "effects/impact_sources.hpp"
#include "effects/marginal_effects.hpp"
#include "method/methods.hpp"
#include "sample/stacked_frame.hpp"

namespace bml {
namespace {

// Tests always come from `pooled`, so that the list of methods cannot change them.
MethodResult pooled_result(const Sample& sample, Interval interval) {
  std::vector<Warning> unused;
  return apply_method(sample, {Estimator::pooled, interval}, unused);
}

// The warning is no test, so it stands as a p-value of 0 or 1.
double unit_root_verdict(const Sample& sample) {
  const double weight = pooled_result(sample, Interval::adaptive).unit_root_weight;
  return std::isnan(weight) ? missing : weight > most_unit_root_weight ? 0 : 1;
}

double p_value_of(StudyTest test, const Sample& sample) {
  switch (test) {
    case StudyTest::psi_wald: return combined_psi_p_values(sample.codings().fits).wald;
    case StudyTest::psi_lr: return combined_psi_p_values(sample.codings().fits).likelihood_ratio;
    case StudyTest::psi_score: return combined_psi_p_values(sample.codings().fits).score;
    case StudyTest::within_between: return within_between(sample).test.p_value;
    case StudyTest::unit_root: return unit_root_verdict(sample);
    case StudyTest::overidentification: return overidentification_test(sample).p_value;
    case StudyTest::residuals_i0: return unit_root_test_of_residuals(sample).i0_p;
    case StudyTest::residuals_i1: return unit_root_test_of_residuals(sample).i1_p;
    case StudyTest::slopes:
    case StudyTest::slopes_adaptive: break;
  }
  const MethodResult pooled =
      pooled_result(sample, test == StudyTest::slopes ? Interval::jackknife : Interval::adaptive);
  return pooled.tests.empty() ? missing : pooled.tests[0].p_value;
}

Replication analyze_replication(const Scenario& scenario, const Sample& sample) {
  Replication replication;
  std::vector<Warning> unused;
  for (const Method method : scenario.options.methods) {
    const MethodResult result = apply_method(sample, method, unused, false);
    if (scenario.user.has_generator) replication.named.push_back({name(method)});
    const auto add = [&](const Estimate& row) {
      const Outcome outcome{row.status, row.estimate, row.se, row.lower, row.upper};
      if (!scenario.user.has_generator) return replication.outcomes.push_back(outcome);
      replication.named.back().rows.emplace_back(row.term, outcome);
    };
    std::for_each(result.terms.begin(), result.terms.end(), add);
    std::for_each(result.combinations.begin(), result.combinations.end(), add);
    for (Estimate row : result.marginal_effects) {
      row.term = "marginal(" + row.term + ")";
      add(row);
    }
    // Without a spatial lag, impacts would only repeat the coefficients.
    if (!scenario.options.spatial_lag) continue;
    for (const Impacts& impacts : result.impacts) {
      for (const Estimate* row : {&impacts.direct, &impacts.indirect, &impacts.total}) add(*row);
    }
  }
  for (const StudyTest test : scenario.tests) replication.p_values.push_back(p_value_of(test, sample));
  if (scenario.options.hypotheses.empty()) return replication;
  // Hypotheses are tested by the method that leads a fit by default.
  const Method leading{sample.has(Feature::non_gaussian) ? Estimator::pooled : Estimator::tuned,
                       sample.plan().prefers_tiles() ? Interval::adaptive : Interval::jackknife};
  for (const JointTest& test : apply_method(sample, leading, unused).hypotheses)
    replication.p_values.push_back(test.p_value);
  return replication;
}

Replication failed_replication(const Scenario& scenario, const ReplicationSetup& base) {
  Replication replication{.p_values = std::vector<double>(scenario.test_count(), missing)};
  const Options& options = scenario.options;
  const std::vector<std::string> names = base.coefficients();
  const std::size_t impacts = options.spatial_lag                ? 3 * spillovers_of(base.frame(), options).size()
                              : spec_of(options.family).discrete ? variations_of(base.frame()).size()
                                                                 : 0;
  for (const Method method : options.methods) {
    const std::size_t rows =
        terms_of(method.estimator, options, names).size() + combination_count(options, method.estimator) + impacts;
    replication.outcomes.insert(replication.outcomes.end(), rows, {Status::unusable_data});
  }
  return replication;
}

// Redrawn predictors can give a factor other levels, and then other terms.
void require_terms_of(const ReplicationSetup& base, const Basis& basis) {
  if (basis.names() != base.coefficients()) throw InputError("the terms differ");
}

Replication analyze_with_own_frame(const Scenario& scenario, const ReplicationSetup& base,
                                   const ReplicationSetup& setup, const Frame& frame, std::size_t number) {
  const Regression regression = regression_of(setup.plan(), frame);
  require_terms_of(base, regression.basis);
  Sample sample(setup.plan(), frame, frame.response, regression.basis, number);
  if (regression.start) sample.set_start(*regression.start);
  return analyze_replication(scenario, sample);
}

// The basis is the setup's, and takes the response.
Replication analyze_with_shared_frame(const Scenario& scenario, const ReplicationSetup& setup,
                                      std::vector<double> response, Basis& basis, std::size_t number) {
  if (setup.rows().cells.size() < response.size()) response = picked(response, setup.rows().cells);
  setup.absorber().sweep(response, "the response");
  basis.set_response(response);
  Sample sample(setup.plan(), setup.frame(), response, basis, number);
  sample.keep_predictor_values_in(setup.predictor_values());
  return analyze_replication(scenario, sample);
}

Replication analyze_generated_borders(const Scenario& scenario, const Frame& frame, const Graph& graph,
                                      const Options& options, std::size_t number) {
  const auto pairs = std::make_shared<BorderPairs>(graph, frame.regions);
  const Frame stacked = stacked_frame(frame, *pairs);
  const Plan plan = plan_of_borders(graph, pairs, options, stacked.predictors.size());
  const Regression regression = regression_of(plan, stacked);
  Replication replication =
      analyze_replication(scenario, Sample(plan, stacked, stacked.response, regression.basis, number));
  replication.rows = static_cast<double>(graph.size());
  replication.mean_pairs = static_cast<double>(pairs->links.size());
  return replication;
}

}  // namespace

void replicate(const Scenario& scenario, const ReplicationSetup& base, std::span<const std::size_t> numbers,
               const std::function<void(std::size_t, Replication)>& deliver, UserWork* user) {
  const ReplicationSetup setup(base, {numbers[0]});
  std::vector<StreamKey> keys;
  for (const std::size_t number : numbers) keys.push_back(DrawId{number}.key(scenario.options.seed));
  Columns errors = setup.population().errors(keys);
  std::optional<Basis> basis;
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    std::vector<NamedResult> of_user;
    if (!scenario.user.estimators.empty())
      of_user = user->estimate(scenario, numbers[index], setup.data_with(errors[index], keys[index]),
                               [&] { return setup.graph_of(setup.population().present_cells()); });
    Replication replication;
    try {
      const Population& population = setup.population();
      if (scenario.options.methods.empty()) {
        // A study has grown by the user's estimators alone.
      } else if (setup.needs_own_frame()) {
        const Frame frame = setup.frame_of(population.observed_predictors(setup.predictors(), errors[index]),
                                           population.response(setup.predictors(), errors[index], keys[index]));
        replication = analyze_with_own_frame(scenario, base, setup, frame, numbers[index]);
      } else {
        if (!basis) basis = setup.basis();
        require_terms_of(base, *basis);
        replication = analyze_with_shared_frame(
            scenario, setup, population.response(setup.predictors(), std::move(errors[index]), keys[index]), *basis,
            numbers[index]);
      }
    } catch (const MemoryShortage&) {
      throw;
    } catch (const InputError&) {
      replication = failed_replication(scenario, base);
    }
    replication.named = std::move(of_user);
    deliver(numbers[index], std::move(replication));
  }
}

Replication analyze_generated(const Scenario& scenario, const Frame& frame, const Graph& graph, const Options& options,
                              std::size_t number) {
  const std::vector<std::string> names = coefficient_names(frame, options);
  check_options(options, graph, names.size());
  check_response(options.family, frame);
  check_combinations(options, names);
  check_hypotheses(options, frame, names);
  if (!frame.regions.empty()) return analyze_generated_borders(scenario, frame, graph, options, number);
  Plan plan(graph, options, names.size());
  if (scenario.redraw.codings) plan.redraw_codings(DrawId{number}.key(options.seed));
  const Regression regression = regression_of(plan, frame);
  Sample sample(plan, frame, frame.response, regression.basis, number);
  if (regression.start) sample.set_start(*regression.start);
  Replication replication = analyze_replication(scenario, sample);
  replication.rows = static_cast<double>(graph.size());
  const std::vector<CodingFit>& fits = sample.codings().fits;
  replication.mean_pairs = 0;
  for (const CodingFit& fit : fits) replication.mean_pairs += static_cast<double>(fit.pairs);
  replication.mean_pairs /= static_cast<double>(fits.size());
  return replication;
}

}  // namespace bml
