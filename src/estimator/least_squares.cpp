#include "estimator/least_squares.hpp"

#include <cmath>
#include <numbers>

#include "linalg/whitening.hpp"
#include "pairs/two_stage.hpp"

namespace bml {

ModelFit fit_least_squares(const Moments& moments, const Basis& basis, double absorbed_share, bool with_covariance) {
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
  const double df = units * (1 - absorbed_share) - static_cast<double>(whitening.directions.cols());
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

}  // namespace bml
