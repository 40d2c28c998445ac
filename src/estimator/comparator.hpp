#pragma once

#include "estimator/spec.hpp"
#include "evidence/evidence.hpp"
#include "model/sar.hpp"

// What the comparators that model all rows share.
namespace bml {

inline const Basis& sem_basis(const Evidence& evidence) {
  return evidence.once([&] {
    const Basis& shared = evidence.basis();
    Basis own(evidence.frame(), shared.locations(), shared.panel(), nullptr, Factoring::householder);
    own.set_response(evidence.data().response);
    return own;
  });
}

inline const SemMoments& sem_moments(const Evidence& evidence) {
  return evidence.once([&] { return SemMoments(sem_basis(evidence), evidence.plan().rows()); });
}

inline const LogDeterminant& log_determinant_of(const Plan& plan) {
  return *plan.once([&] { return std::make_unique<LogDeterminant>(plan.rows()); });
}

// What absorbing leaves of the errors is smaller than they are, by the degrees of freedom that it takes.
inline ModelFit allowing_for_absorbed(ModelFit fit, const Evidence& evidence) {
  const std::size_t k = evidence.basis().columns();
  if (fit.covariance.size() > 0) fit.covariance.topLeftCorner(k, k) /= 1 - evidence.absorbed_share();
  return fit;
}

inline EstimatorSpec sem_comparator(ModelFit (*fit)(const Evidence&)) {
  return {.fit = fit,
          .offers = {Offer::model_covariance},
          .own_terms = {{{"innovation_variance", Scale::log, Term::Kind::parameter},
                         {"lambda", Scale::atanh, Term::Kind::parameter}}},
          .families = Families::continuous,
          .models = Models::plain};
}

inline SarData sar_data(const Evidence& evidence) {
  const Space& rows = evidence.plan().rows();
  return {evidence.frame(), evidence.basis(), rows,
          *evidence.once([&] { return std::make_unique<LagVariables>(evidence.frame(), rows); })};
}

// `last` is a term after the innovation variance.
inline EstimatorSpec lag_comparator(ModelFit (*fit)(const Evidence&), const std::optional<Term>& last = {}) {
  std::vector<Term> terms{{"innovation_variance", Scale::log, Term::Kind::parameter}};
  if (last) terms.push_back(*last);
  return {.fit = fit,
          .offers = {Offer::model_covariance},
          .own_terms = terms,
          .families = Families::continuous,
          .models = Models::with_lag};
}

}  // namespace bml
