#include "model/least_squares.hpp"

#include <cmath>
#include <numbers>

#include "model/whitening.hpp"

namespace bml {

ModelFit fit_least_squares(const Moments& moments, const Basis& basis, double absorbed_share) {
  const std::size_t k = basis.columns();
  const Matrix products = moments.sums() + moments.differences();
  const Whitening whitening = whiten(products.topLeftCorner(k, k));
  const Vector projection = whitening.directions.transpose() * products.col(k).head(k);
  const double squares = products(k, k) - projection.squaredNorm();
  const double units = 2 * moments.pairs();
  const double df = units * (1 - absorbed_share) - static_cast<double>(whitening.directions.cols());
  if (df <= 0 || squares <= 1e-12 * products(k, k)) return {Fit::failed(Status::perfect_fit, k + 1)};

  const double scale2 = basis.response_scale() * basis.response_scale();
  const double sigma2 = scale2 * squares / df;
  ModelFit fit;
  fit.estimate.resize(k + 1);
  fit.estimate << basis.coefficients(whitening.directions * projection), sigma2;
  fit.lose(basis.terms_along(whitening.null_directions));
  fit.covariance = Matrix::Zero(k + 1, k + 1);
  fit.covariance.topLeftCorner(k, k) =
      basis.covariance(squares / df * whitening.directions * whitening.directions.transpose());
  fit.residual_df = std::round(df);
  fit.covariance(k, k) = 2 * sigma2 * sigma2 / df;
  fit.loglik = -units / 2 * (std::log(2 * std::numbers::pi * scale2 * squares / units) + 1);
  return fit;
}

}  // namespace bml
