// A spatial lag with SEM errors, by Kelejian and Prucha's moments, as a comparator.
#include "estimator/comparator.hpp"

namespace bml {

EstimatorSpec sarar_gmm_estimator() {
  return lag_comparator([](const Sample& sample) { return fit_sarar_gmm(sar_data(sample)); },
                        Term{"lambda", Scale::atanh, Term::Kind::parameter});
}

}  // namespace bml
