// A spatial error model by maximum likelihood, as a comparator.
#include "estimator/comparator.hpp"

namespace bml {

EstimatorSpec sem_ml_estimator() {
  return sem_comparator([](const Sample& sample) {
    return allowing_for_absorbed(fit_sem_ml(sem_moments(sample), sem_basis(sample), log_determinant_of(sample.plan())),
                                 sample);
  });
}

}  // namespace bml
