// Besag's average: the plain mean of the fits under the codings that did not fail.
#include "estimator/spec.hpp"
#include "sample/sample.hpp"

namespace bml {
namespace {

ModelFit fit_besag(const Sample& sample) {
  const Matrix estimates = sample.codings().estimates();
  if (estimates.rows() == 0) {
    // Non-Gaussian fits of codings start from the pooled fit, so if that failed, its failure is reported.
    const bool follows_pooled =
        sample.has(Feature::non_gaussian) && fit_of(sample, Estimator::pooled).status != Status::ok;
    return follows_pooled ? fit_of(sample, Estimator::pooled)
                          : ModelFit{Fit::failed(Status::too_few_codings, estimates.cols())};
  }
  return {{Status::ok, column_means(estimates)}};
}

}  // namespace

EstimatorSpec besag_estimator() {
  return {.fit = fit_besag, .resampled_as = Estimator::pooled, .is_mean_of_codings = true};
}

}  // namespace bml
