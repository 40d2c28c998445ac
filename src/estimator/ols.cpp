// Least squares on all rows, as a comparator; with endogenous terms, in two stages.
#include <cmath>

#include "estimator/spec.hpp"
#include "evidence/evidence.hpp"
#include "model/least_squares.hpp"

namespace bml {
namespace {

ModelFit least_squares_on(const Evidence& evidence, const Sums& units, bool with_covariance) {
  return fit_least_squares(Moments::of(units), evidence.basis(), evidence.absorbed_share(), with_covariance);
}

ModelFit fit_ols(const Evidence& evidence) {
  ModelFit fit = least_squares_on(evidence, *evidence.unit_moments().total, true);
  for (const double weight : evidence.frame().weights) fit.loglik += std::log(weight) / 2;
  return fit;
}

Resampling resample_ols(const Evidence& evidence, Partition partition) {
  return {evidence.unit_moments(partition),
          [&evidence](const Sums& part) -> Fit { return least_squares_on(evidence, part, false); }};
}

}  // namespace

EstimatorSpec ols_estimator() {
  return {.fit = fit_ols,
          .offers = {Offer::model_covariance, Offer::block_sums, Offer::tile_sums, Offer::unit_scores},
          .own_terms = {{{"sigma2", Scale::log, Term::Kind::parameter}}},
          .resampling = resample_ols,
          .families = Families::continuous,
          .ignores_neighbors = true};
}

}  // namespace bml
