#pragma once

#include "estimator/spec.hpp"
#include "lag/log_determinant.hpp"
#include "sample/sample.hpp"

// Code shared by the comparators, the conventional estimators that model all rows and not pairs.
namespace bml {

// The log-determinant depends on the graph alone, so all of a study's replications share it.
inline const LogDeterminant& log_determinant_of(const Plan& plan) {
  return *plan.once([&] { return std::make_unique<LogDeterminant>(plan.rows()); });
}

// Corrects the coefficients' covariance for the degrees of freedom that absorbed fixed effects take.
inline ModelFit allowing_for_absorbed(ModelFit fit, const Sample& sample) {
  const std::size_t k = sample.basis().columns();
  if (fit.covariance.size() > 0) fit.covariance.topLeftCorner(k, k) /= 1 - sample.absorbed_share();
  return fit;
}

// Lists the model features that a comparator accepts. Under student_t it still fits normal errors, for comparison.
inline Support comparator_support(Features needs) {
  return {.takes = map_features + needs + Features{Feature::absorbed_effects, Feature::non_gaussian, Feature::fixed_df},
          .needs = needs,
          .advice = {{Feature::discrete_response, "Use glm as the comparator."},
                     {Feature::spatial_lag, needs.empty() ? "Use sarar_gmm, which has both a lag and correlated errors."
                                                          : "Set model.spatial_lag to true."},
                     {Feature::instruments, "Use tuned or pooled, with ols as the comparator."},
                     {Feature::weights, "Use tuned or pooled, with ols as the comparator."}}};
}

}  // namespace bml
