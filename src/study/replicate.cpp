#include "study/replicate.hpp"

#include "bml/error.hpp"
#include "core/machine.hpp"
#include "resample/methods.hpp"
#include "resample/terms.hpp"
#include "resample/within_between.hpp"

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

Replication analyze_replication(const Scenario& scenario, const Setting& setting, const Basis& basis,
                                std::size_t number) {
  Evidence evidence(setting.plan(), setting.frame(), basis, number);
  evidence.reuse_lost_terms(setting.lost_terms());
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

Replication failed_replication(const Scenario& scenario, const Setting& base) {
  Replication replication{.p_values = std::vector<double>(scenario.tests.size(), missing)};
  for (const Method method : scenario.options.methods) {
    replication.outcomes.insert(replication.outcomes.end(), terms_of(method.estimator, base.basis().names()).size(),
                                {Status::unusable_data});
  }
  return replication;
}

}  // namespace

void replicate(const Scenario& scenario, const Setting& base, std::span<const std::size_t> numbers,
               const std::function<void(std::size_t, Replication)>& deliver) {
  const Setting setting(base, {numbers[0]});
  std::vector<StreamKey> keys;
  for (const std::size_t number : numbers) keys.push_back(DrawId{number}.key(scenario.options.seed));
  Columns errors = setting.population().errors(keys);
  std::optional<Basis> basis;
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    Replication replication;
    try {
      if (!basis) basis = setting.basis();
      // Redrawn predictors can give a factor other levels, and then other terms.
      if (basis->names() != base.basis().names()) throw InputError("the terms differ");
      std::vector<double> response = setting.population().response(setting.predictors(), std::move(errors[index]));
      setting.absorber().sweep(response, "the response");
      basis->set_response(response);
      replication = analyze_replication(scenario, setting, *basis, numbers[index]);
    } catch (const MemoryShortage&) {
      throw;
    } catch (const InputError&) {
      replication = failed_replication(scenario, base);
    }
    deliver(numbers[index], std::move(replication));
  }
}

}  // namespace bml
