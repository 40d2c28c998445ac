// One fit to the pairs of all codings together, each weighted by the codings that hold it.
#include <algorithm>

#include "estimator/spec.hpp"
#include "evidence/evidence.hpp"

namespace bml {
namespace {

Resampling resample_pooled(const Evidence& evidence, Partition partition) {
  const Model& model = evidence.model();
  const FamilySpec& family = evidence.family();
  const auto psi = std::ranges::find(family.parameters, "psi", &Term::name) - family.parameters.begin();
  return {evidence.pooled_sums(partition), [&model](const Sums& part) { return model.estimate(part); },
          evidence.basis().columns() + psi, family.is_fitted_by_scores ? family.parameters : std::vector<Term>{}};
}

Linearization linearize_pooled(const Evidence& evidence) {
  return {*evidence.once([&] { return std::make_unique<Evidence>(evidence, evidence.model().working_basis()); }),
          Estimator::pooled};
}

ModelFit fit_pooled(const Evidence& evidence) {
  const std::size_t terms = evidence.basis().columns() + evidence.family().parameters.size();
  if (evidence.pairing().distinct() < terms) return {Fit::failed(Status::too_few_pairs, terms)};
  return {evidence.model().estimate(*evidence.pooled_sums().total)};
}

}  // namespace

EstimatorSpec pooled_estimator() {
  return {.fit = fit_pooled,
          .offers = {Offer::block_sums, Offer::tile_sums},
          .resampling = resample_pooled,
          .linearization = linearize_pooled};
}

}  // namespace bml
