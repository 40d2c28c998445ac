// A spatial lag model by maximum likelihood, as a comparator.
#include "estimator/comparator.hpp"

namespace bml {

EstimatorSpec sar_ml_estimator() {
  return lag_comparator([](const Sample& sample) {
    const Plan& plan = sample.plan();
    return allowing_for_absorbed(fit_sar_ml(sar_data(sample), log_determinant_of(plan), plan.options().seed), sample);
  });
}

}  // namespace bml
