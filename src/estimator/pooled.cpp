// One fit to the pairs of all codings together, each weighted by the codings that hold it.
#include "estimator/spec.hpp"
#include "evidence/evidence.hpp"

namespace bml {
namespace {

Resampling resample_pooled(const Evidence& evidence) {
  const Model& model = evidence.model();
  return {evidence.once([&] {
            return BlockSums::of_pairs(*model.empty_sums(), evidence.pairing().pairs, evidence.plan().blocks());
          }),
          [&model](const Sums& part) { return model.estimate(part); }};
}

ModelFit fit_pooled(const Evidence& evidence) {
  const std::size_t terms = evidence.basis().columns() + evidence.family().parameters.size();
  if (evidence.pairing().pairs.size() < terms) return {Fit::failed(Status::too_few_pairs, terms)};
  return {evidence.model().estimate(*resample_pooled(evidence).sums.total)};
}

}  // namespace

EstimatorSpec pooled_estimator() {
  return {.fit = fit_pooled, .offers = {Offer::block_sums}, .resampling = resample_pooled};
}

}  // namespace bml
