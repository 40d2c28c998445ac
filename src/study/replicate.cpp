#include "study/replicate.hpp"

#include "bml/error.hpp"
#include "core/machine.hpp"
#include "diagnose/within_between.hpp"
#include "interval/spec.hpp"

namespace bml {
namespace {

double p_value_of(StudyTest test, const Evidence& evidence) {
  switch (test) {
    case StudyTest::psi_wald: return combined_psi_p_values(evidence.codings().fits).wald;
    case StudyTest::psi_lr: return combined_psi_p_values(evidence.codings().fits).likelihood_ratio;
    case StudyTest::psi_score: return combined_psi_p_values(evidence.codings().fits).score;
    case StudyTest::within_between: return within_between(evidence).test.p_value;
    case StudyTest::slopes: break;
  }
  // Always from the same method, so that the list of methods cannot change it.
  std::vector<Warning> unused;
  const MethodResult pooled = apply_method(evidence, {Estimator::pooled, Interval::jackknife}, unused);
  return pooled.tests.empty() ? missing : pooled.tests[0].p_value;
}

Replication analyze_replication(const Scenario& scenario, const ReplicationSetup& setup,
                                std::span<const double> response, const Basis& basis, std::size_t number) {
  Evidence evidence(setup.plan(), setup.frame(), response, basis, number);
  evidence.keep_lost_terms_in(setup.lost_terms());
  Replication replication;
  std::vector<Warning> unused;
  for (const Method method : scenario.options.methods) {
    for (const Estimate& row : apply_method(evidence, method, unused).terms) {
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
                                terms_of(method.estimator, scenario.options.family, base.basis().names()).size(),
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
