// Ordinary least squares on all rows, as a comparator; two-stage least squares if some terms are endogenous.
#include <cmath>
#include <numbers>

#include "estimator/spec.hpp"
#include "interval/influence.hpp"
#include "linalg/whitening.hpp"
#include "pairs/two_stage.hpp"
#include "sample/sample.hpp"

namespace bml {
namespace {

// Estimates beta and sigma2 from the moments of some rows, less their share of the fixed effects' degrees of freedom.
ModelFit least_squares_on(const Sample& sample, const Sums& sums, bool with_covariance) {
  const Moments& moments = Moments::of(sums);
  const Basis& basis = sample.basis();
  const std::size_t k = basis.columns();
  Matrix products(moments.width(), moments.width());
  moments.write_upper(1, 1, products);
  Whitening whitening;
  Vector theta;
  double squares = 0;
  if (basis.endogenous_columns() > 0) {
    mirror_upper(products);
    const TwoStage stage(products, basis);
    whitening = {stage.root, stage.null_directions};
    theta = stage.theta;
    squares = stage.residual_weights().dot(products * stage.residual_weights());
  } else {
    whitening = whiten(products.topLeftCorner(k, k));
    const Vector projection = whitening.directions.transpose() * products.col(k).head(k);
    theta = whitening.directions * projection;
    squares = products(k, k) - projection.squaredNorm();
  }
  const double units = 2 * moments.pairs();
  const double df = units * (1 - sample.absorbed_share()) - static_cast<double>(whitening.directions.cols());
  if (df <= 0 || squares <= 1e-12 * products(k, k)) return {Fit::failed(Status::perfect_fit, k + 1)};

  const double scale2 = basis.response_scale() * basis.response_scale();
  const double sigma2 = scale2 * squares / df;
  ModelFit fit;
  fit.estimate.resize(k + 1);
  fit.estimate << basis.coefficients(theta), sigma2;
  fit.lose(basis.terms_along(whitening.null_directions));
  if (!with_covariance) return fit;
  fit.covariance = Matrix::Zero(k + 1, k + 1);
  fit.covariance.topLeftCorner(k, k) = squares / df * basis.covariance_from_root(whitening.directions);
  fit.residual_df = std::round(df);
  fit.covariance(k, k) = 2 * sigma2 * sigma2 / df;
  if (basis.endogenous_columns() == 0)
    fit.loglik = -units / 2 * (std::log(2 * std::numbers::pi * scale2 * squares / units) + 1);
  return fit;
}

ModelFit fit_ols(const Sample& sample) {
  ModelFit fit = least_squares_on(sample, *sample.unit_moments().total, true);
  for (const double weight : sample.frame().weights) fit.loglik += std::log(weight) / 2;
  return fit;
}

Resampling resample_ols(const Sample& sample, Partition partition) {
  return {sample.unit_moments(partition),
          [&sample](const Sums& part) -> Fit { return least_squares_on(sample, part, false); }};
}

// A row's score is its residual times z, with the residual's square less its mean in the place of y. The sums of the
// former move the coefficients, and that of the latter sigma2.
RowInfluence row_influence_of_ols(const Sample& sample) {
  const Basis& basis = sample.basis();
  const UnitRows& rows = basis.rows();
  const std::size_t k = basis.columns();
  const TwoStage stage(metric_at(Moments::of(*sample.unit_moments().total), 0), basis);
  Matrix transform = Matrix::Zero(k + 1, rows.width());
  transform.topRows(k) = basis.response_scale() * basis.transform() * stage.sensitivity();
  transform(k, k) = fit_of(sample, Estimator::ols).estimate[k];
  const Vector weights = stage.residual_weights();
  const auto write_score = [&rows, k, weights, squares = weights.squaredNorm()](Unit unit, double* values) {
    Eigen::Map<Vector> score(values, rows.width());
    score[0] = rows.constant().value_or(0);
    std::copy_n(rows[unit], rows.stored(), values + rows.width() - rows.stored());
    const double residual = score.dot(weights);
    score *= residual;
    score[k] = residual * residual / squares - 1 / static_cast<double>(rows.size());
  };
  return {write_score, transform};
}

}  // namespace

EstimatorSpec ols_estimator() {
  return {.fit = fit_ols,
          .own_covariance = VarianceSource::model_covariance,
          .own_terms = {{{"sigma2", Scale::log, Term::Kind::parameter}}},
          .resampling = resample_ols,
          .row_influence = row_influence_of_ols,
          .support = {.takes = linear_features + Features{Feature::non_gaussian, Feature::fixed_df, Feature::border},
                      .advice = {{Feature::discrete_response, "Use glm as the comparator."}}},
          .ignores_neighbors = true};
}

}  // namespace bml
