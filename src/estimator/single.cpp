// The fit under the first coding alone, as in Arbia's paper.
#include "estimator/spec.hpp"
#include "evidence/evidence.hpp"

namespace bml {
namespace {

ModelFit fit_single(const Evidence& evidence) { return evidence.codings().first; }

}  // namespace

EstimatorSpec single_estimator() { return {.fit = fit_single, .offers = {Offer::pair_covariance}}; }

}  // namespace bml
