// A spatial error model by Kelejian and Prucha's moments, as a comparator.
#include "estimator/comparator.hpp"

namespace bml {

EstimatorSpec sem_gmm_estimator() {
  return sem_comparator([](const Evidence& evidence) {
    return allowing_for_absorbed(fit_sem_gmm(sem_moments(evidence), sem_basis(evidence)), evidence);
  });
}

}  // namespace bml
