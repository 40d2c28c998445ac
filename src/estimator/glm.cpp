// A discrete family's fit to independent rows, as a comparator.
#include "model/glm.hpp"

#include <cmath>

#include "estimator/spec.hpp"
#include "evidence/evidence.hpp"
#include "model/pair_list.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

// `weights` are by unit, or empty.
ModelFit fit_rows(const Evidence& evidence, std::span<const double> weights) {
  const Basis& basis = evidence.basis();
  ScoreRows rows(basis);
  set_discrete_response(rows, evidence.data());
  ModelFit fit = fit_independent_rows(*evidence.family().discrete, rows, basis, weights);
  if (fit.status != Status::ok) return fit;
  const Matrix axes = std::sqrt(static_cast<double>(rows.size())) * basis.transform();
  fit.estimate = Vector(axes * fit.estimate);
  fit.covariance = Matrix(axes * fit.covariance) * axes.transpose();
  return fit;
}

Linearization linearize_glm(const Evidence& evidence) {
  const Basis& working = evidence.once([&] {
    return working_regression(*evidence.family().discrete, evidence.data(), fit_of(evidence, Estimator::glm).estimate);
  });
  return {*evidence.once([&] { return std::make_unique<Evidence>(evidence, working); }), Estimator::ols};
}

Resampling resample_exactly(const Evidence& evidence, Partition partition) {
  const Plan& plan = evidence.plan();
  const auto list_rows = [&] {
    return BlockSums::of_units(PairList(nullptr), blocks_of_rows(plan.rows(), plan.blocks(partition)));
  };
  return {evidence.once(list_rows, static_cast<std::size_t>(partition)), [&evidence](const Sums& part) -> Fit {
            std::vector<double> weights(evidence.plan().rows().size());
            for (const auto& [pair, weight] : dynamic_cast<const PairList&>(part).merged())
              weights[pair.first] = 2 * weight;
            return fit_rows(evidence, weights);
          }};
}

// Least squares on the working rows is one step of Fisher scoring.
Resampling resample_glm(const Evidence& evidence, Partition partition) {
  if (evidence.plan().options().inference.refit == Refitting::exact) return resample_exactly(evidence, partition);
  const Resampling linear = resampling_of(linearize_glm(evidence).evidence, Estimator::ols, partition);
  return {linear.sums, [refit = linear.refit](const Sums& part) {
            Fit fit = refit(part);
            fit.estimate.conservativeResize(fit.estimate.size() - 1);
            return fit;
          }};
}

}  // namespace

EstimatorSpec glm_estimator() {
  return {.fit = [](const Evidence& evidence) { return fit_rows(evidence, {}); },
          .offers = {Offer::model_covariance, Offer::block_sums, Offer::tile_sums},
          .own_terms = std::vector<Term>{},
          .resampling = resample_glm,
          .families = Families::discrete,
          .linearization = linearize_glm,
          .ignores_neighbors = true};
}

}  // namespace bml
