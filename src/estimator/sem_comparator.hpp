#pragma once

#include "estimator/spec.hpp"
#include "evidence/evidence.hpp"
#include "model/sem.hpp"

// What the two fits of a spatial error model share.
namespace bml {

inline const SemMoments& sem_moments(const Evidence& evidence) {
  return evidence.once([&] { return SemMoments(evidence.basis(), evidence.plan().space().neighbors); });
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
          .needs_linear_model = true};
}

}  // namespace bml
