// A spatial lag model by maximum likelihood, as a comparator.
#include "estimator/comparator.hpp"

namespace bml {

EstimatorSpec sar_ml_estimator() {
  return lag_comparator([](const Evidence& evidence) {
    const Plan& plan = evidence.plan();
    return allowing_for_absorbed(fit_sar_ml(sar_data(evidence), log_determinant_of(plan), plan.options().seed),
                                 evidence);
  });
}

}  // namespace bml
