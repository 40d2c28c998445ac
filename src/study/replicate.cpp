#include "study/replicate.hpp"

#include <cmath>

#include "bml/error.hpp"
#include "core/machine.hpp"
#include "diagnose/within_between.hpp"
#include "interval/spec.hpp"

namespace bml {
namespace {

// Tests always come from `pooled`, so that the list of methods cannot change them.
MethodResult pooled_result(const Evidence& evidence, Interval interval) {
  std::vector<Warning> unused;
  return apply_method(evidence, {Estimator::pooled, interval}, unused);
}

// The warning is no test, so it stands as a p-value of 0 or 1.
double unit_root_verdict(const Evidence& evidence) {
  const double weight = pooled_result(evidence, Interval::adaptive).unit_root_weight;
  return std::isnan(weight) ? missing : weight > most_unit_root_weight ? 0 : 1;
}

double p_value_of(StudyTest test, const Evidence& evidence) {
  switch (test) {
    case StudyTest::psi_wald: return combined_psi_p_values(evidence.codings().fits).wald;
    case StudyTest::psi_lr: return combined_psi_p_values(evidence.codings().fits).likelihood_ratio;
    case StudyTest::psi_score: return combined_psi_p_values(evidence.codings().fits).score;
    case StudyTest::within_between: return within_between(evidence).test.p_value;
    case StudyTest::unit_root: return unit_root_verdict(evidence);
    case StudyTest::slopes:
    case StudyTest::slopes_adaptive: break;
  }
  const MethodResult pooled =
      pooled_result(evidence, test == StudyTest::slopes ? Interval::jackknife : Interval::adaptive);
  return pooled.tests.empty() ? missing : pooled.tests[0].p_value;
}

Replication analyze_replication(const Scenario& scenario, const ReplicationSetup& setup,
                                std::span<const double> response, const Basis& basis, std::size_t number) {
  Evidence evidence(setup.plan(), setup.frame(), response, basis, number);
  evidence.keep_predictor_values_in(setup.predictor_values());
  Replication replication;
  std::vector<Warning> unused;
  for (const Method method : scenario.options.methods) {
    const MethodResult result = apply_method(evidence, method, unused);
    for (const auto* rows : {&result.terms, &result.combinations}) {
      for (const Estimate& row : *rows)
        replication.outcomes.push_back({row.status, row.estimate, row.se, row.lower, row.upper});
    }
  }
  for (const StudyTest test : scenario.tests) replication.p_values.push_back(p_value_of(test, evidence));
  return replication;
}

Replication failed_replication(const Scenario& scenario, const ReplicationSetup& base) {
  Replication replication{.p_values = std::vector<double>(scenario.tests.size(), missing)};
  for (const Method method : scenario.options.methods) {
    replication.outcomes.insert(replication.outcomes.end(),
                                terms_of(method.estimator, scenario.options.family, base.basis().names()).size() +
                                    combination_count(scenario.options, method.estimator),
                                {Status::unusable_data});
  }
  return replication;
}

}  // namespace

void replicate(const Scenario& scenario, const ReplicationSetup& base, std::span<const std::size_t> numbers,
               const std::function<void(std::size_t, Replication)>& deliver) {
  const ReplicationSetup setup(base, {numbers[0]});
  std::vector<StreamKey> keys;
  for (const std::size_t number : numbers) keys.push_back(DrawId{number}.key(scenario.options.seed));
  Columns errors = setup.population().errors(keys);
  std::optional<Basis> basis;
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    Replication replication;
    try {
      if (!basis) basis = setup.basis();
      // Redrawn predictors can give a factor other levels, and then other terms.
      if (basis->names() != base.basis().names()) throw InputError("the terms differ");
      std::vector<double> response = setup.population().response(setup.predictors(), std::move(errors[index]));
      setup.absorber().sweep(response, "the response");
      basis->set_response(response);
      replication = analyze_replication(scenario, setup, response, *basis, numbers[index]);
    } catch (const MemoryShortage&) {
      throw;
    } catch (const InputError&) {
      replication = failed_replication(scenario, base);
    }
    deliver(numbers[index], std::move(replication));
  }
}

}  // namespace bml
