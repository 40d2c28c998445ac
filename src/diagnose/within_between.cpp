#include <algorithm>
#include <cmath>

#include "diagnose/diagnostics.hpp"
#include "influence/influence_of.hpp"
#include "influence/refits.hpp"
#include "influence/tile_influence.hpp"
#include "interval/tile_views.hpp"
#include "linalg/products.hpp"
#include "linalg/whitening.hpp"
#include "math/distributions.hpp"
#include "pairs/profile.hpp"
#include "pairs/two_stage.hpp"

namespace bml {
namespace {

// One of the two sets of coefficients that are compared. Its deletions are of tiles, or where the jackknife leads, of
// blocks, which have no shifts or leverages.
struct ComparedFit {
  Vector estimate;
  TileEffects effects;
};

// A fit to every edge once, with these multiples of the moments of their sums and of their differences.
struct EdgeWeights {
  double of_sums;
  double of_differences;
};

Partition partition_for(const Plan& plan) { return plan.prefers_tiles() ? Partition::tiles : Partition::blocks; }

Refit refit_by(EdgeWeights weights, const Moments& total, const Basis& basis) {
  const std::size_t k = basis.columns();
  // Differences say nothing of the intercept, nor of a predictor that is the same for all neighbors. Filling those
  // directions in keeps the refits regular.
  const Matrix products = total.combined(weights.of_sums, weights.of_differences).topLeftCorner(k, k);
  const Matrix unseen = whiten(products).null_directions;
  return [&basis, weights, k, unseen_terms = basis.terms_along(unseen),
          filling = Matrix(products.trace() / static_cast<double>(k) * outer_square(unseen))](const Sums& sums) {
    Matrix metric = Moments::of(sums).combined(weights.of_sums, weights.of_differences);
    metric.topLeftCorner(k, k) += filling;
    Fit fit = coefficients_under(metric, basis);
    for (const std::size_t term : unseen_terms) fit.estimate[term] = missing;
    return fit;
  };
}

ComparedFit compared_fit_of(const Sample& sample, const BlockSums& moments, EdgeWeights weights) {
  const Basis& basis = sample.basis();
  const Resampling resampling{moments, refit_by(weights, Moments::of(*moments.total), basis)};
  const Vector estimate = resampling.refit(*moments.total).estimate;
  const auto known = [&](TileEffects effects, const std::vector<Status>& status) -> ComparedFit {
    for (std::size_t term = 0; term < status.size(); ++term) {
      if (status[term] != Status::ok) effects.deletions.col(term).setConstant(missing);
    }
    return {estimate, std::move(effects)};
  };
  if (partition_for(sample.plan()) == Partition::blocks) {
    const Jackknife jackknife = jackknife_over(resampling, sample.lost_terms());
    return known({(-jackknife.replicates).rowwise() + estimate.transpose()}, jackknife.status);
  }
  const TileSensitivity response(moments, basis, weights.of_sums, weights.of_differences);
  const TileInfluence tiles =
      tile_influence_over(sample, resampling, std::vector<Term>(basis.columns()), estimate, response);
  return known(tiles.effects, tiles.status);
}

void test_by_blocks(const Matrix& deletions, std::vector<SlopeContrast>& contrasts) {
  const auto blocks = static_cast<double>(deletions.rows());
  const Vector variances = (blocks - 1) / blocks * scatter(deletions).diagonal();
  for (std::size_t term = 0; term < contrasts.size(); ++term) {
    SlopeContrast& contrast = contrasts[term];
    contrast.se_of_difference = std::sqrt(variances[term]);
    contrast.p_value = two_sided_p((contrast.within - contrast.between) / contrast.se_of_difference, blocks - 1);
  }
}

// By the two views of `adaptive`. Its floor at the jackknife is left out, which would only cost this test power.
void test_by_tiles(const Sample& sample, const TileEffects& within, const TileEffects& between,
                   std::vector<SlopeContrast>& contrasts) {
  const TileEffects gaps{within.deletions - between.deletions, within.shifts - between.shifts,
                         comparable_leverages(within.leverages, within.deletions) +
                             comparable_leverages(between.leverages, between.deletions)};
  const TileViews views(residual_fit_of(sample.plan(), influence_of(sample, Estimator::ols)), gaps);
  for (std::size_t term = 0; term < contrasts.size(); ++term) {
    if (!gaps.deletions.col(term).allFinite()) continue;
    const Margin& margin = views.margins[term];
    contrasts[term].se_of_difference = margin.half_width(0.95) / t_quantile(0.975, margin.by_influence.df);
    contrasts[term].p_value = margin.p_value(contrasts[term].within - contrasts[term].between);
  }
}

std::vector<SlopeContrast> contrasts_of(const Sample& sample, const ComparedFit& within, const ComparedFit& between) {
  std::vector<SlopeContrast> contrasts;
  for (const std::string& term : sample.basis().names())
    contrasts.push_back({term, within.estimate[contrasts.size()], between.estimate[contrasts.size()]});
  sample.plan().prefers_tiles() ? test_by_tiles(sample, within.effects, between.effects, contrasts)
                                : test_by_blocks(within.effects.deletions - between.effects.deletions, contrasts);
  for (SlopeContrast& contrast : contrasts) {
    // At c = 0 the two fits with instruments are the same, and the gap is only rounding.
    if (std::abs(contrast.within - contrast.between) <= 1e-10 * std::abs(contrast.between)) contrast.p_value = 1;
  }
  if (sample.frame().intercept) contrasts.erase(contrasts.begin());
  std::erase_if(contrasts, [](const SlopeContrast& one) { return std::isnan(one.within - one.between); });
  return contrasts;
}

// Bonferroni's test, which exists for any number of terms and agrees with their own tests.
JointTest test_of_all(const std::vector<SlopeContrast>& contrasts) {
  JointTest test{.name = "within_between", .df1 = 0};
  for (const SlopeContrast& contrast : contrasts) {
    test.df1 += std::isnan(contrast.p_value) ? 0 : 1;
    test.p_value = std::fmin(test.p_value, contrast.p_value);
  }
  if (test.df1 > 0) test.p_value = std::min(1.0, test.df1 * test.p_value);
  if (test.df1 == 0)
    test.note = contrasts.empty() ? "no predictor differs between neighbors" : "no slope has a standard error";
  return test;
}

}  // namespace

WithinBetween within_between(const Sample& sample) {
  if (!Support{.takes = linear_features}.admits(sample.features()))
    return {{.name = "within_between", .note = "it needs the family gaussian"}};
  const bool is_instrumented = sample.is_endogenous();
  if (fit_of(sample, Estimator::ols).status != Status::ok ||
      (is_instrumented && fit_of(sample, Estimator::tuned).status != Status::ok))
    return {{.name = "within_between", .note = "one of the two fits failed"}};
  const Partition partition = partition_for(sample.plan());
  const BlockSums& plain = sample.edge_moments(partition);
  // Sweeping absorbed effects by their means would add noise to the differences, so those are taken as `tuned` has
  // them.
  const BlockSums& swept =
      sample.has_absorbed_groups() ? resampling_of(sample, Estimator::tuned, partition).sums : plain;
  // Differences alone may leave instruments too weak, so then the two are `tuned` and its fit at c = 0. That is
  // two-stage least squares on the same edges, whose errors cancel from the gap tile by tile.
  const EdgeWeights within =
      is_instrumented
          ? EdgeWeights{1, variance_ratio(fit_of(sample, Estimator::tuned).estimate(Eigen::indexing::last), 1)}
          : EdgeWeights{0, 1};
  const EdgeWeights between{1, is_instrumented ? 1.0 : 0.0};
  std::vector<SlopeContrast> contrasts =
      contrasts_of(sample, compared_fit_of(sample, swept, within), compared_fit_of(sample, plain, between));
  return {test_of_all(contrasts), std::move(contrasts)};
}

}  // namespace bml
