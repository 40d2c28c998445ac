// A spatial lag model by two-stage least squares, as a comparator.
#include "estimator/comparator.hpp"

namespace bml {

EstimatorSpec sar_2sls_estimator() {
  return lag_comparator([](const Sample& sample) { return fit_sar_2sls(sar_data(sample)); });
}

}  // namespace bml
