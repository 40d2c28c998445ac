#include "interval/tile_views.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <Eigen/Cholesky>

#include "bml/result.hpp"
#include "core/distributions.hpp"
#include "core/numerics.hpp"
#include "model/products.hpp"

namespace bml {
namespace {

using ByModel = std::array<double, TileModels::count>;

// Each model's prior times its restricted likelihood, normalized. Where a likelihood is not finite, the priors.
ByModel posterior(const TileModels& models, const ByModel& logliks) {
  const bool is_finite = std::all_of(logliks.begin(), logliks.end(), [](double value) { return std::isfinite(value); });
  const double highest = *std::max_element(logliks.begin(), logliks.end());
  ByModel weights{};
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

Matrix square_along(const Matrix& columns, const std::vector<Eigen::Index>& terms, const Matrix& gradients) {
  if (terms.size() == 1) return columns.col(terms[0]).squaredNorm() * gradients.transpose().lazyProduct(gradients);
  return inner_square(product_of(Matrix(columns(Eigen::all, terms)), gradients));
}

double one_gap_p_value(const Mixture& mixture, double gap, double least_weight) {
  double p_value = 0;
  for (std::size_t model = 0; model < TileModels::count; ++model) {
    const double variance = mixture.covariances[model](0, 0);
    if (mixture.weights[model] > least_weight && variance > 0)
      p_value += mixture.weights[model] * two_sided_p(gap / std::sqrt(variance), mixture.df);
  }
  return std::min(p_value, 1.0);
}

}  // namespace

Matrix Mixture::mean_covariance() const {
  Matrix mean = weights[0] * covariances[0];
  for (std::size_t model = 1; model < weights.size(); ++model) mean += weights[model] * covariances[model];
  return mean;
}

double Mixture::p_value(const Vector& gaps) const {
  if (gaps.size() == 1) return one_gap_p_value(*this, gaps[0], 0);
  const auto restrictions = static_cast<double>(gaps.size());
  const double df2 = df - restrictions + 1;
  double sum = 0;
  for (std::size_t model = 0; model < weights.size(); ++model) {
    Matrix white = gaps;
    cholesky_root(covariances[model]).triangularView<Eigen::Lower>().solveInPlace(white);
    sum += weights[model] * f_upper_tail(white.squaredNorm() * df2 / (restrictions * df), restrictions, df2);
  }
  return sum > 1 ? 1 : sum;
}

double Mixture::half_width(double level, double least) const {
  const double size = 1 - level;
  const double least_weight = 1e-14 * size;
  if (least > 0 && one_gap_p_value(*this, least, least_weight) <= size) return least;
  // The answer lies between the models' own half-widths.
  double low = std::numeric_limits<double>::infinity();
  double high = 0;
  for (std::size_t model = 0; model < weights.size(); ++model) {
    if (weights[model] <= least_weight) continue;
    low = std::min(low, covariances[model](0, 0));
    high = std::max(high, covariances[model](0, 0));
  }
  const double critical = t_quantile((1 + level) / 2, df);
  return root_between([&](double gap) { return one_gap_p_value(*this, gap, least_weight) - size; },
                      std::max(least, critical * std::sqrt(low)), std::max(least, critical * std::sqrt(high)));
}

TileViews::TileViews(const TileModels& models, const Matrix& deletions, const Matrix& shifts, const Vector& residuals,
                     const Matrix& trends)
    : models_(models),
      within_(deletions - residuals.asDiagonal() * shifts),
      error_df_(static_cast<double>(trends.rows() - trends.cols())) {
  const Eigen::Index p = trends.cols();
  Matrix columns(trends.rows(), p + 2 + deletions.cols());
  columns << trends, residuals, Vector::Ones(trends.rows()), deletions;
  ByModel logliks{};
  for (std::size_t model = 0; model < TileModels::count; ++model) {
    const Matrix white = models[model].whitened(columns);
    UnderModel& under = under_[model];
    const double length = white.col(p + 1).norm();
    const Vector constant = white.col(p + 1) / length;
    under.influence = white.rightCols(deletions.cols());
    for (auto column : under.influence.colwise()) column -= constant.dot(column) * constant;
    under.log_volume = models[model].log_det_factor + std::log(length);

    // The last entry of this diagonal is the length of what GLS on Z leaves of e.
    const Vector diagonal = cholesky_root(inner_square(white.leftCols(p + 1))).diagonal();
    logliks[model] =
        -models[model].log_det_factor - diagonal.head(p).array().log().sum() - error_df_ * std::log(diagonal[p]);
    under.between = (std::isnan(diagonal[p]) ? 0 : diagonal[p] / std::sqrt(error_df_)) * models[model].colored(shifts);
  }
  error_weights_ = posterior(models, logliks);
}

Mixture TileViews::by_influence(const std::vector<Eigen::Index>& terms, const Matrix& gradients) const {
  Mixture mixture{.df = static_cast<double>(within_.rows() - 1)};
  ByModel logliks{};
  for (std::size_t model = 0; model < TileModels::count; ++model) {
    Matrix& covariance = mixture.covariances[model] = square_along(under_[model].influence, terms, gradients);
    const double log_root = covariance.size() == 1 ? std::log(covariance(0, 0)) / 2
                                                   : cholesky_root(covariance).diagonal().array().log().sum();
    logliks[model] = -static_cast<double>(gradients.cols()) * under_[model].log_volume - mixture.df * log_root;
    covariance *= models_[model].sum / mixture.df;
  }
  mixture.weights = posterior(models_, logliks);
  return mixture;
}

Mixture TileViews::by_errors(const std::vector<Eigen::Index>& terms, const Matrix& gradients) const {
  Mixture mixture{.weights = error_weights_, .df = error_df_};
  const Matrix within = square_along(within_, terms, gradients);
  for (std::size_t model = 0; model < TileModels::count; ++model)
    mixture.covariances[model] = within + square_along(under_[model].between, terms, gradients);
  return mixture;
}

Matrix TileViews::error_covariance() const {
  Matrix mean = inner_square(within_);
  for (std::size_t model = 0; model < TileModels::count; ++model)
    mean += error_weights_[model] * inner_square(under_[model].between);
  return mean;
}

}  // namespace bml
