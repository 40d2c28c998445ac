#include "interval/tile_views.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <Eigen/Cholesky>

#include "linalg/products.hpp"
#include "math/distributions.hpp"
#include "math/numerics.hpp"

namespace bml {
namespace {

// The posterior is prior times restricted likelihood, normalized. If any likelihood is not finite, it is the prior.
ByTileModel posterior(const TileModels& models, const ByTileModel& logliks) {
  const bool is_finite = std::all_of(logliks.begin(), logliks.end(), [](double value) { return std::isfinite(value); });
  const double highest = *std::max_element(logliks.begin(), logliks.end());
  ByTileModel weights{};
  double total = 0;
  for (std::size_t model = 0; model < weights.size(); ++model)
    total += weights[model] = models[model].prior * (is_finite ? std::exp(logliks[model] - highest) : 1);
  for (double& weight : weights) weight /= total;
  return weights;
}

// L with LL' = the matrix, or missing values where it is singular.
Matrix cholesky_root(const Matrix& symmetric) {
  const Eigen::LLT<Matrix> factored(symmetric);
  Matrix root = factored.matrixL();
  if (factored.info() != Eigen::Success ||
      !(root.diagonal().array().square() > 1e-12 * symmetric.diagonal().array()).all())
    root.setConstant(missing);
  return root;
}

double p_value_over(const Mixture& mixture, double gap, double least_weight) {
  double p_value = 0;
  for (std::size_t model = 0; model < TileModels::count; ++model) {
    const double variance = mixture.variances[model];
    if (mixture.weights[model] > least_weight && variance > 0)
      p_value += mixture.weights[model] * two_sided_p(gap / std::sqrt(variance), mixture.df);
  }
  return std::min(p_value, 1.0);
}

// Where a few neighboring tiles hold most of a predictor's variation, their u are large and the others small, which
// would pass for a smooth surface. So u is divided by s = sqrt(h), which is kept a little above 0.
Matrix leverage_scales(Matrix leverages) {
  for (auto column : leverages.colwise()) {
    const double mean = column.mean();
    column = mean > 0 ? Vector((column.array() / mean + 0.01).sqrt()) : Vector::Ones(column.size());
  }
  return leverages;
}

// Regresses u / s on s under each model C. With Q the variance that is left, the sum of u has the variance Q s'Cs.
Matrix view_influence(const TileModels& models, const TileEffects& effects, std::vector<Margin>& margins) {
  const Eigen::Index count = effects.deletions.cols();
  const auto df = static_cast<double>(effects.deletions.rows() - 1);
  const Matrix scales = leverage_scales(effects.leverages);
  Matrix columns(scales.rows(), 2 * count);
  columns << scales, effects.deletions.cwiseQuotient(scales);
  std::array<Matrix, TileModels::count> covariances;
  std::vector<ByTileModel> logliks(count);
  for (std::size_t model = 0; model < TileModels::count; ++model) {
    Matrix white = models[model].whitened(columns);
    for (Eigen::Index index = 0; index < count; ++index) {
      const double squares = white.col(index).squaredNorm();
      auto left = white.col(count + index);
      left -= white.col(index).dot(left) / squares * white.col(index);
      logliks[index][model] =
          -models[model].log_det_factor - (std::log(squares) + df * std::log(left.squaredNorm())) / 2;
    }
    covariances[model] =
        inner_square(white.rightCols(count)).cwiseProduct(inner_square(models[model].colored(scales))) / df;
  }

  Matrix root_weights(count, TileModels::count);
  for (Eigen::Index index = 0; index < count; ++index) {
    Mixture& mixture = margins[index].by_influence = {.weights = posterior(models, logliks[index]), .df = df};
    for (std::size_t model = 0; model < TileModels::count; ++model) {
      mixture.variances[model] = covariances[model](index, index);
      root_weights(index, model) = std::sqrt(mixture.weights[model]);
    }
  }
  Matrix mean = Matrix::Zero(count, count);
  for (std::size_t model = 0; model < TileModels::count; ++model)
    mean += root_weights.col(model).asDiagonal() * covariances[model] * root_weights.col(model).asDiagonal();
  return mean;
}

// The tiles' mean errors add Q A'CA to the covariance. What is left of u, w = u - eA, is taken to be independent.
Matrix view_errors(const ResidualFit& fit, const TileEffects& effects, std::vector<Margin>& margins) {
  const Matrix within = inner_square(effects.deletions - fit.residuals.asDiagonal() * effects.shifts);
  for (Margin& margin : margins) margin.by_errors = {.weights = fit.weights, .df = fit.df};
  Matrix mean = within;
  for (std::size_t model = 0; model < TileModels::count; ++model) {
    const Matrix between = fit.variances[model] * inner_square(fit.models[model].colored(effects.shifts));
    for (Eigen::Index index = 0; index < within.rows(); ++index)
      margins[index].by_errors.variances[model] = within(index, index) + between(index, index);
    mean += fit.weights[model] * between;
  }
  return mean;
}

}  // namespace

double Mixture::p_value(double gap) const { return p_value_over(*this, gap, 0); }

double Mixture::half_width(double level, double least) const {
  const double size = 1 - level;
  const double least_weight = 1e-14 * size;
  if (least > 0 && p_value_over(*this, least, least_weight) <= size) return least;
  // The answer lies between the models' own half-widths.
  double low = std::numeric_limits<double>::infinity();
  double high = 0;
  for (std::size_t model = 0; model < weights.size(); ++model) {
    if (weights[model] <= least_weight) continue;
    low = std::min(low, variances[model]);
    high = std::max(high, variances[model]);
  }
  const double critical = t_quantile((1 + level) / 2, df);
  return root_between([&](double gap) { return p_value_over(*this, gap, least_weight) - size; },
                      std::max(least, critical * std::sqrt(low)), std::max(least, critical * std::sqrt(high)));
}

ResidualFit::ResidualFit(const TileModels& tile_models, Vector tile_residuals, const Matrix& trends)
    : models(tile_models),
      residuals(std::move(tile_residuals)),
      df(static_cast<double>(trends.rows() - trends.cols())) {
  const Eigen::Index p = trends.cols();
  Matrix columns(trends.rows(), p + 1);
  columns << trends, residuals;
  ByTileModel logliks{};
  for (std::size_t model = 0; model < TileModels::count; ++model) {
    // The last entry of this diagonal is the length of what GLS on Z leaves of e.
    const Vector diagonal = cholesky_root(inner_square(models[model].whitened(columns))).diagonal();
    logliks[model] = -models[model].log_det_factor - diagonal.head(p).array().log().sum() - df * std::log(diagonal[p]);
    variances[model] = std::isnan(diagonal[p]) ? 0 : diagonal[p] * diagonal[p] / df;
  }
  weights = posterior(models, logliks);
}

const ResidualFit& residual_fit_of(const Plan& plan, const Influence& influence) {
  return influence.shared().get([&] {
    TileResiduals residuals = influence.tile_residuals();
    return ResidualFit(tile_models_of(plan), std::move(residuals.means), residuals.trends);
  });
}

double Margin::p_value(double gap) const {
  const double of_tiles = std::max(by_influence.p_value(gap), by_errors.p_value(gap));
  return block_se > 0 ? std::max(of_tiles, two_sided_p(gap / block_se, block_df)) : of_tiles;
}

double Margin::half_width(double level) const {
  const double of_blocks = block_se > 0 ? t_quantile((1 + level) / 2, block_df) * block_se : 0;
  return by_errors.half_width(level, by_influence.half_width(level, of_blocks));
}

TileViews::TileViews(const ResidualFit& fit, const TileEffects& effects)
    : margins(effects.deletions.cols()),
      influence_covariance(view_influence(fit.models, effects, margins)),
      error_covariance(view_errors(fit, effects, margins)) {}

}  // namespace bml
