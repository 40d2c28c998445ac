// One fit to the pairs of all codings together, with each pair weighted by the number of codings that contain it.
#include <algorithm>

#include "estimator/spec.hpp"
#include "sample/sample.hpp"

namespace bml {
namespace {

Resampling resample_pooled(const Sample& sample, Partition partition) {
  const Model& model = sample.model();
  const FamilySpec& family = sample.family();
  const auto psi = std::ranges::find(family.parameters, "psi", &Term::name) - family.parameters.begin();
  const bool is_fitted_by_scores =
      family.features.has(Feature::non_gaussian) && !sample.has(Feature::no_pair_likelihood);
  return {sample.pooled_sums(partition), [&model](const Sums& part) { return model.estimate(part); },
          sample.basis().columns() + psi, is_fitted_by_scores ? family.parameters : std::vector<Term>{}};
}

Linearization linearize_pooled(const Sample& sample) {
  return {*sample.once([&] { return std::make_unique<Sample>(sample, sample.model().working_basis()); }),
          Estimator::pooled};
}

ModelFit fit_pooled(const Sample& sample) {
  const std::size_t terms = sample.basis().columns() + sample.family().parameters.size();
  if (sample.pairing().distinct() < terms) return {Fit::failed(Status::too_few_pairs, terms)};
  return {sample.model().estimate(*sample.pooled_sums().total)};
}

}  // namespace

EstimatorSpec pooled_estimator() {
  return {.fit = fit_pooled, .resampling = resample_pooled, .linearization = linearize_pooled};
}

}  // namespace bml
