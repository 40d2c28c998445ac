// LeSage and Pace's matrix exponential specification, as a comparator.
#include "estimator/comparator.hpp"

namespace bml {

EstimatorSpec mess_estimator() {
  // alpha is a coefficient, so that reports do not take a predictor of that name for a parameter of the errors.
  EstimatorSpec spec = lag_comparator([](const Sample& sample) { return fit_mess(sar_data(sample)); }, Term{"alpha"});
  spec.is_exponential = true;
  return spec;
}

}  // namespace bml
