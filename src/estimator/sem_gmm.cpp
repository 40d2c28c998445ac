// A spatial error model by Kelejian and Prucha's (1999) moments, and then feasible GLS. Lambda gets no standard error.
#include "estimator/sem.hpp"

namespace bml {
namespace {

ModelFit fit_sem_gmm(const Sample& sample) {
  const SemMoments& moments = sem_moments(sample);
  const Basis& basis = sample.basis();
  const std::size_t k = basis.columns();
  const std::optional<double> lambda = gmm_lambda(moments.residual_lags, moments.units, moments.trace_wtw);
  if (!lambda) return {Fit::failed(Status::boundary, k + 2)};
  ModelFit fit = sem_fit_at(moments, basis, *lambda);
  // The variance of the innovation variance depends on that of lambda.
  fit.covariance.bottomRows(2).setConstant(missing);
  fit.covariance.rightCols(2).setConstant(missing);
  return allowing_for_absorbed(std::move(fit), sample);
}

}  // namespace

EstimatorSpec sem_gmm_estimator() { return sem_comparator(fit_sem_gmm); }

}  // namespace bml
