// A spatial lag model by maximum likelihood, with the information matrix.
#include <cmath>

#include "estimator/sar.hpp"
#include "lag/traces.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

// Estimates tr(F'F) for F = W (I - rho W)^-1, the one trace that the log-determinant does not give.
double trace_of_squares(const Space& rows, const SpatialFilter& filter, std::uint64_t seed) {
  const Probes probes(rows, seed);
  std::vector<double> parts(chunk_count(probes.count(), SpatialFilter::batch));
  parallel_chunks(probes.count(), SpatialFilter::batch, [&](Chunk chunk) {
    std::vector<std::vector<double>> vectors;
    for (std::size_t probe = chunk.begin; probe < chunk.end; ++probe) vectors.push_back(probes[probe]);
    filter.solve(vectors);
    for (const std::vector<double>& solved : vectors)
      parts[chunk.index] += as_vector(lag_by_unit(rows, solved)).squaredNorm();
  });
  return as_vector(parts).sum() * probes.linked_units() / probes.squares();
}

ModelFit fit_sar_ml(const Sample& sample) {
  if (sample.frame().map) return {Fit::failed(Status::incomplete_map, sample.basis().columns() + 1)};
  const SarData data(sample);
  const LogDeterminant& log_determinant = log_determinant_of(sample.plan());
  const Basis& basis = data.basis;
  const auto k = static_cast<Eigen::Index>(basis.columns());
  const auto units = static_cast<double>(data.rows.size());
  const double scale = basis.response_scale();
  // In the orthonormal basis, rho changes only one coordinate of the residual, and the best beta sets the others to 0.
  const double least_squares_rho = basis.coefficients(Vector::Zero(k))[k - 1];
  const auto coordinate = [&](double rho) {
    return (rho - least_squares_rho) * basis.inverse_transform()(k - 1, k - 1) / scale;
  };
  const auto squares_at = [&](double rho) { return scale * scale * (1 + coordinate(rho) * coordinate(rho)); };
  const std::optional<SpatialPeak> peak =
      spatial_peak([&](double t) { return std::log(squares_at(std::tanh(t))); }, units,
                   std::clamp(0.7 * least_squares_rho, -0.9, 0.9), log_determinant);
  if (!peak) return {Fit::failed(Status::boundary, k + 1)};
  const double t = peak->atanh_lambda;
  const double rho = std::tanh(t);
  const double variance = squares_at(rho) / units;
  ModelFit fit{{Status::ok, Vector(k + 1)}};
  fit.estimate << basis.coefficients(coordinate(rho) * Vector::Unit(k, k - 1)), variance;
  fit.loglik = peak->log_determinant(t) + gaussian_loglik(units, squares_at(rho));

  // tr(F) and tr(FF) are minus the first two derivatives of the log-determinant in rho.
  constexpr double nudge = 1e-3;
  const double above = peak->log_determinant(t + nudge);
  const double below = peak->log_determinant(t - nudge);
  const double slope = (above - below) / (2 * nudge);
  const double bend = (above - 2 * peak->log_determinant(t) + below) / (nudge * nudge);
  const double trace = -slope / (1 - rho * rho);
  const double trace_of_square = -(bend + 2 * rho * slope) / ((1 - rho * rho) * (1 - rho * rho));

  // The expected Wy is F X beta. X beta is computed as y - rho Wy - u, so that it includes any absorbed effects.
  const SpatialFilter filter = log_determinant.filter(rho);
  const Vector response = data.by_unit(data.variables.response());
  const Vector trend = response - rho * data.lagged(response) - data.by_unit(basis.residuals(fit.estimate.head(k)));
  std::vector<double> solved(trend.begin(), trend.end());
  filter.solve({&solved, 1});
  const Vector expected_lag = data.swept(as_vector(lag_by_unit(data.rows, solved)));
  const Matrix exogenous = data.columns().leftCols(k - 1);
  const Vector along = exogenous.transpose() * expected_lag;
  const double information = (expected_lag - exogenous * along).squaredNorm() / variance + trace_of_square +
                             trace_of_squares(data.rows, filter, sample.plan().options().seed) -
                             2 * trace * trace / units;

  // Given rho, the estimates of beta and the variance are independent. `rates` holds their derivatives in rho.
  const Matrix transform = basis.transform().topLeftCorner(k - 1, k - 1);
  Vector rates(k + 1);
  rates << -transform * along, 1, -2 * variance * trace / units;
  fit.covariance = rates * rates.transpose() / information;
  fit.covariance.topLeftCorner(k - 1, k - 1) += variance * transform * transform.transpose();
  fit.covariance(k, k) += 2 * variance * variance / units;
  return allowing_for_absorbed(std::move(fit), sample);
}

}  // namespace

EstimatorSpec sar_ml_estimator() { return lag_comparator(fit_sar_ml); }

}  // namespace bml
