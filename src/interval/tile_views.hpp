#pragma once

#include <array>
#include <vector>

#include "interval/influence.hpp"
#include "interval/tile_models.hpp"

// Two ways to judge how far the tiles' correlation reaches: from an estimate's influence, and from the residuals.
// Either alone fails in some designs. docs/method.md has the formulas.
namespace bml {

using ByTileModel = std::array<double, TileModels::count>;

// The error of an estimate, as a mixture of one t distribution for each of the tiles' models.
struct Mixture {
  // Gives the two-sided p-value of an estimate that lies `gap` from the null value.
  double p_value(double gap) const;
  // The gap whose p-value is 1 - level, or `least` if that is wider.
  double half_width(double level, double least = 0) const;

  ByTileModel weights{};
  ByTileModel variances{};
  double df = 0;
};

// The GLS regression of the tiles' mean residuals e on the trends Z under each model, and the models' posterior.
struct ResidualFit {
  // The models must outlive it.
  ResidualFit(const TileModels& tile_models, Vector tile_residuals, const Matrix& trends);

  // Gives the posterior weight on the longest range, which stands for a spatial unit root.
  double unit_root_weight() const { return weights.rbegin()[0] + weights.rbegin()[1]; }

  const TileModels& models;
  Vector residuals;
  ByTileModel weights{};
  // Each model's estimate of Q, the variance of a tile's mean error.
  ByTileModel variances{};
  double df;
};

// This is computed once for all estimators that share the influence.
const ResidualFit& residual_fit_of(const Plan& plan, const Influence& influence);

// One estimate's margin of error, which is the widest of those from the two views and from the block jackknife.
struct Margin {
  double p_value(double gap) const;
  double half_width(double level) const;

  Mixture by_influence;
  Mixture by_errors;
  // These come from the block jackknife, which is ignored where it has no standard error.
  double block_se = missing;
  double block_df = missing;
};

struct TileViews {
  TileViews(const ResidualFit& fit, const TileEffects& effects);

  // There is a margin for each estimate. Its jackknife fields are left missing.
  std::vector<Margin> margins;
  // Each view's covariance of the estimates, averaged over the models.
  Matrix influence_covariance;
  Matrix error_covariance;
};

}  // namespace bml
