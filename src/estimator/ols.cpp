// Least squares on all rows, as a comparator; with endogenous terms, in two stages.
#include <cmath>

#include "estimator/least_squares.hpp"
#include "estimator/spec.hpp"
#include "sample/sample.hpp"

namespace bml {
namespace {

ModelFit least_squares_on(const Sample& sample, const Sums& units, bool with_covariance) {
  return fit_least_squares(Moments::of(units), sample.basis(), sample.absorbed_share(), with_covariance);
}

ModelFit fit_ols(const Sample& sample) {
  ModelFit fit = least_squares_on(sample, *sample.unit_moments().total, true);
  for (const double weight : sample.frame().weights) fit.loglik += std::log(weight) / 2;
  return fit;
}

Resampling resample_ols(const Sample& sample, Partition partition) {
  return {sample.unit_moments(partition),
          [&sample](const Sums& part) -> Fit { return least_squares_on(sample, part, false); }};
}

}  // namespace

EstimatorSpec ols_estimator() {
  return {.fit = fit_ols,
          .offers = {Offer::model_covariance, Offer::block_sums, Offer::tile_sums, Offer::unit_scores},
          .own_terms = {{{"sigma2", Scale::log, Term::Kind::parameter}}},
          .resampling = resample_ols,
          .support = {.takes = linear_features + Features{Feature::non_gaussian, Feature::fixed_df},
                      .advice = {{Feature::discrete_response, "Use glm as the comparator."}}},
          .ignores_neighbors = true};
}

}  // namespace bml
