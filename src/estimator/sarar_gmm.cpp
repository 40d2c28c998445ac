// A spatial lag with SEM errors, by Kelejian and Prucha's (1998) moments. Lambda gets no standard error.
#include "estimator/sar.hpp"

namespace bml {
namespace {

ModelFit fit_sarar_gmm(const Sample& sample) {
  const SarData data(sample);
  const std::size_t k = data.basis.columns();
  const Matrix columns = data.columns();
  Matrix instruments = data.with_lags(columns.leftCols(k - 1));
  Matrix lags(columns.rows(), 3);
  lags.col(0) = InstrumentedFit(instruments, columns).residuals;
  for (Eigen::Index order = 1; order < 3; ++order) lags.col(order) = data.lagged(lags.col(order - 1));
  const std::optional<double> lambda =
      gmm_lambda(lags.transpose() * lags, static_cast<double>(columns.rows()), trace_of_wtw(data.rows));
  if (!lambda) return {Fit::failed(Status::boundary, k + 2)};
  const Matrix filtered = columns - *lambda * data.lagged(columns);
  instruments.leftCols(k - 1) = filtered.leftCols(k - 1);
  ModelFit fit = InstrumentedFit(instruments, filtered).as_model_fit(data, k + 2);
  fit.estimate[k + 1] = *lambda;
  return fit;
}

}  // namespace

EstimatorSpec sarar_gmm_estimator() {
  return lag_comparator(fit_sarar_gmm, Term{"lambda", Scale::atanh, Term::Kind::parameter});
}

}  // namespace bml
