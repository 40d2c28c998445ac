// The fit under the first coding alone, as in Arbia's paper.
#include "estimator/spec.hpp"
#include "sample/sample.hpp"

namespace bml {
namespace {

ModelFit fit_single(const Sample& sample) { return sample.codings().first; }

}  // namespace

EstimatorSpec single_estimator() { return {.fit = fit_single, .own_covariance = VarianceSource::pair_covariance}; }

}  // namespace bml
