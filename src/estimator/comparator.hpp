#pragma once

#include "estimator/sar.hpp"
#include "estimator/spec.hpp"
#include "sample/sample.hpp"

// What the comparators that model all rows share.
namespace bml {

inline const Basis& sem_basis(const Sample& sample) {
  return sample.once([&] {
    const Basis& shared = sample.basis();
    Basis own(sample.frame(), shared.locations(), shared.panel(), nullptr, Factoring::householder);
    own.set_response(sample.data().response);
    return own;
  });
}

inline const SemMoments& sem_moments(const Sample& sample) {
  return sample.once([&] { return SemMoments(sem_basis(sample), sample.plan().rows()); });
}

inline const LogDeterminant& log_determinant_of(const Plan& plan) {
  return *plan.once([&] { return std::make_unique<LogDeterminant>(plan.rows()); });
}

// What absorbing leaves of the errors is smaller than they are, by the degrees of freedom that it takes.
inline ModelFit allowing_for_absorbed(ModelFit fit, const Sample& sample) {
  const std::size_t k = sample.basis().columns();
  if (fit.covariance.size() > 0) fit.covariance.topLeftCorner(k, k) /= 1 - sample.absorbed_share();
  return fit;
}

// Under student_t they still fit normal errors, for comparison.
inline Support comparator_support(Features needs) {
  return {.takes = map_features + needs + Features{Feature::absorbed_effects, Feature::non_gaussian, Feature::fixed_df},
          .needs = needs,
          .advice = {{Feature::discrete_response, "Use glm as the comparator."},
                     {Feature::spatial_lag, needs.empty() ? "Use sarar_gmm, which has both a lag and correlated errors."
                                                          : "Set model.spatial_lag to true."},
                     {Feature::instruments, "Use tuned or pooled, with ols as the comparator."},
                     {Feature::weights, "Use tuned or pooled, with ols as the comparator."}}};
}

inline EstimatorSpec sem_comparator(ModelFit (*fit)(const Sample&)) {
  return {.fit = fit,
          .own_covariance = VarianceSource::model_covariance,
          .own_terms = {{{"innovation_variance", Scale::log, Term::Kind::parameter},
                         {"lambda", Scale::atanh, Term::Kind::parameter}}},
          .support = comparator_support({}),
          .filters_errors = true};
}

inline SarData sar_data(const Sample& sample) {
  const Space& rows = sample.plan().rows();
  return {sample.frame(), sample.basis(), rows,
          *sample.once([&] { return std::make_unique<LagVariables>(sample.frame(), rows); })};
}

// `last` is a term after the innovation variance.
inline EstimatorSpec lag_comparator(ModelFit (*fit)(const Sample&), const std::optional<Term>& last = {}) {
  std::vector<Term> terms{{"innovation_variance", Scale::log, Term::Kind::parameter}};
  if (last) terms.push_back(*last);
  return {.fit = fit,
          .own_covariance = VarianceSource::model_covariance,
          .own_terms = terms,
          .support = comparator_support({Feature::spatial_lag})};
}

}  // namespace bml
