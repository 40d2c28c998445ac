// A spatial lag model by two-stage least squares, with the instruments X, WX and W^2 X.
#include "estimator/sar.hpp"

namespace bml {
namespace {

ModelFit fit_sar_2sls(const Sample& sample) {
  const SarData data(sample);
  const std::size_t k = data.basis.columns();
  const Matrix columns = data.columns();
  const Matrix instruments = data.with_lags(columns.leftCols(k - 1));
  return InstrumentedFit(instruments, columns).as_model_fit(data, k + 1);
}

}  // namespace

EstimatorSpec sar_2sls_estimator() { return lag_comparator(fit_sar_2sls); }

}  // namespace bml
