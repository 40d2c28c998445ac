// One fit to the pairs of all codings together, each weighted by the codings that hold it.
#include "estimator/spec.hpp"
#include "evidence/evidence.hpp"

namespace bml {
namespace {

Resampling resample_pooled(const Evidence& evidence, Partition partition) {
  const Model& model = evidence.model();
  // psi is the family's last parameter.
  return {evidence.pooled_sums(partition), [&model](const Sums& part) { return model.estimate(part); },
          evidence.basis().columns() + evidence.family().parameters.size() - 1};
}

ModelFit fit_pooled(const Evidence& evidence) {
  const std::size_t terms = evidence.basis().columns() + evidence.family().parameters.size();
  if (evidence.pairing().pairs.size() < terms) return {Fit::failed(Status::too_few_pairs, terms)};
  return {evidence.model().estimate(*evidence.pooled_sums().total)};
}

}  // namespace

EstimatorSpec pooled_estimator() {
  return {.fit = fit_pooled, .offers = {Offer::block_sums, Offer::tile_sums}, .resampling = resample_pooled};
}

}  // namespace bml
