// A spatial error model by maximum likelihood, as a comparator.
#include "estimator/comparator.hpp"

namespace bml {

EstimatorSpec sem_ml_estimator() {
  return sem_comparator([](const Evidence& evidence) {
    return allowing_for_absorbed(
        fit_sem_ml(sem_moments(evidence), sem_basis(evidence), log_determinant_of(evidence.plan())), evidence);
  });
}

}  // namespace bml
