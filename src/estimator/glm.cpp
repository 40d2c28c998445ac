// A generalized linear model that treats the rows as independent, as a comparator for discrete responses.
#include "likelihood/glm.hpp"

#include <cmath>

#include "estimator/spec.hpp"
#include "interval/influence.hpp"
#include "pairs/pair_list.hpp"
#include "sample/sample.hpp"

namespace bml {
namespace {

// `weights` has one entry for each unit, or is empty for an unweighted fit.
ModelFit fit_rows(const Sample& sample, std::span<const double> weights) {
  const Basis& basis = sample.basis();
  ScoreRows rows(basis);
  set_discrete_response(rows, sample.data());
  ModelFit fit = fit_independent_rows(*sample.family().discrete, rows, basis, weights);
  if (fit.status != Status::ok) return fit;
  const Matrix axes = std::sqrt(static_cast<double>(rows.size())) * basis.transform();
  fit.estimate = Vector(axes * fit.estimate);
  fit.covariance = Matrix(axes * fit.covariance) * axes.transpose();
  return fit;
}

Linearization linearize_glm(const Sample& sample) {
  const Basis& working = sample.once([&] {
    return working_regression(*sample.family().discrete, sample.data(), fit_of(sample, Estimator::glm).estimate);
  });
  return {*sample.once([&] { return std::make_unique<Sample>(sample, working); }), Estimator::ols};
}

Resampling resample_exactly(const Sample& sample, Partition partition) {
  const Plan& plan = sample.plan();
  const auto list_rows = [&] {
    return BlockSums::of_units(PairList(nullptr), blocks_of_rows(plan.rows(), plan.blocks(partition)));
  };
  return {sample.once(list_rows, static_cast<std::size_t>(partition)), [&sample](const Sums& part) -> Fit {
            std::vector<double> weights(sample.plan().rows().size());
            for (const auto& [pair, weight] : dynamic_cast<const PairList&>(part).merged())
              weights[pair.first] = 2 * weight;
            return fit_rows(sample, weights);
          }};
}

// Least squares on the working rows is one step of Fisher scoring.
Resampling resample_glm(const Sample& sample, Partition partition) {
  if (sample.plan().options().inference.refit == Refitting::exact) return resample_exactly(sample, partition);
  const Resampling linear = resampling_of(linearize_glm(sample).sample, Estimator::ols, partition);
  return {linear.sums, [refit = linear.refit](const Sums& part) {
            Fit fit = refit(part);
            fit.estimate.conservativeResize(fit.estimate.size() - 1);
            return fit;
          }};
}

RowInfluence row_influence_of_glm(const Sample& sample) {
  RowInfluence rows = spec_of(Estimator::ols).row_influence(linearize_glm(sample).sample);
  rows.transform.conservativeResize(rows.transform.rows() - 1, Eigen::NoChange);
  return rows;
}

}  // namespace

EstimatorSpec glm_estimator() {
  return {.fit = [](const Sample& sample) { return fit_rows(sample, {}); },
          .own_covariance = VarianceSource::model_covariance,
          .own_terms = std::vector<Term>{},
          .resampling = resample_glm,
          .row_influence = row_influence_of_glm,
          .support = {.needs = {Feature::discrete_response},
                      .advice = {{Feature::discrete_response,
                                  "Use ols, or set model.family to probit, logit or poisson."}}},
          .linearization = linearize_glm,
          .ignores_neighbors = true};
}

}  // namespace bml
