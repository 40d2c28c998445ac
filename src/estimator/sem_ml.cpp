// A spatial error model by maximum likelihood, as a comparator.
#include "estimator/sem_comparator.hpp"

namespace bml {

EstimatorSpec sem_ml_estimator() {
  return sem_comparator([](const Evidence& evidence) {
    const Plan& plan = evidence.plan();
    const auto& log_determinant = plan.once([&] { return std::make_unique<LogDeterminant>(plan.space().neighbors); });
    return allowing_for_absorbed(fit_sem_ml(sem_moments(evidence), evidence.basis(), *log_determinant), evidence);
  });
}

}  // namespace bml
