// A spatial error model by Kelejian and Prucha's moments, as a comparator.
#include "estimator/comparator.hpp"

namespace bml {

EstimatorSpec sem_gmm_estimator() {
  return sem_comparator([](const Sample& sample) {
    return allowing_for_absorbed(fit_sem_gmm(sem_moments(sample), sem_basis(sample)), sample);
  });
}

}  // namespace bml
