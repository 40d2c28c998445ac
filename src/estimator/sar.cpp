#include "estimator/sar.hpp"

#include <cmath>
#include <numbers>

#include "lag/traces.hpp"
#include "linalg/whitening.hpp"
#include "math/numerics.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

// Vectors and the columns of matrices here go by unit.
Vector as_vector(const std::vector<double>& values) { return Eigen::Map<const Vector>(values.data(), values.size()); }
std::span<const double> span_of(const Vector& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}
Vector by_unit(const SarData& data, const std::vector<double>& by_row) {
  return as_vector(in_unit_order(data.rows.locations, by_row));
}

Vector swept_by_unit(const SarData& data, const Vector& values) {
  return by_unit(data, data.variables.swept(in_row_order(data.rows.locations, span_of(values))));
}

Matrix lagged_columns(const SarData& data, const Matrix& columns) {
  Matrix lagged(columns.rows(), columns.cols());
  for (Eigen::Index column = 0; column < columns.cols(); ++column)
    lagged.col(column) = as_vector(lag_by_unit(data.rows, span_of(columns.col(column))));
  return lagged;
}

// (X, Wy, y) in the basis.
Matrix basis_columns(const Basis& basis) {
  const UnitRows& rows = basis.rows();
  Matrix columns = Matrix::Constant(rows.size(), basis.columns() + 1, rows.constant().value_or(0));
  for (Unit unit = 0; unit < rows.size(); ++unit)
    columns.row(unit).tail(basis.stored_response() + 1) =
        Eigen::Map<const Eigen::RowVectorXd>(rows[unit], basis.stored_response() + 1);
  return columns;
}

// X, and then the lags of its predictors, each centered where there is an intercept and at length 1.
Matrix with_lags_of_predictors(const SarData& data, const Matrix& exogenous, const std::vector<Predictor>& lags) {
  Matrix instruments(exogenous.rows(), exogenous.cols() + lags.size());
  instruments.leftCols(exogenous.cols()) = exogenous;
  for (std::size_t index = 0; index < lags.size(); ++index) {
    Vector column = by_unit(data, lags[index].values);
    if (data.frame.intercept) column.array() -= column.mean();
    instruments.col(exogenous.cols() + index) = column.normalized();
  }
  return instruments;
}

double residual_df(const SarData& data) {
  return static_cast<double>(data.rows.size() - data.basis.columns() - data.frame.absorbed_effects);
}

struct InstrumentedFit {
  // `columns` is (Z, y), perhaps filtered.
  InstrumentedFit(const Matrix& instruments, const Matrix& columns) {
    const Eigen::Index k = columns.cols() - 1;
    const Matrix explained =
        whiten(instruments.transpose() * instruments).directions.transpose() * (instruments.transpose() * columns);
    whitening = whiten(explained.leftCols(k).transpose() * explained.leftCols(k));
    theta = whitening.directions *
            (whitening.directions.transpose() * (explained.leftCols(k).transpose() * explained.col(k)));
    residuals = columns.col(k) - columns.leftCols(k) * theta;
  }

  // Any further terms are left for the caller.
  ModelFit as_model_fit(const SarData& data, std::size_t terms) const {
    const Basis& basis = data.basis;
    const std::size_t k = basis.columns();
    const double variance = residuals.squaredNorm() / residual_df(data);
    ModelFit fit{{Status::ok, Vector::Zero(terms)}, Matrix::Constant(terms, terms, missing)};
    fit.estimate.head(k + 1) << basis.coefficients(theta), basis.response_scale() * basis.response_scale() * variance;
    fit.lose(basis.terms_along(whitening.null_directions));
    fit.covariance.topLeftCorner(k, k) =
        basis.covariance(variance * whitening.directions * whitening.directions.transpose());
    return fit;
  }

  Whitening whitening;
  Vector theta;
  Vector residuals;
};

// tr(F'F) for F = W (I - rho W)^-1.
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

double gaussian_loglik(double units, double squares) {
  return -units / 2 * (std::log(2 * std::numbers::pi * squares / units) + 1);
}

}  // namespace

ModelFit fit_sar_ml(const SarData& data, const LogDeterminant& log_determinant, std::uint64_t seed) {
  const Basis& basis = data.basis;
  const auto k = static_cast<Eigen::Index>(basis.columns());
  const auto units = static_cast<double>(data.rows.size());
  const double scale = basis.response_scale();
  // In the basis rho moves one orthonormal coordinate, and the best beta leaves the others at 0.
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

  // F X beta, where X beta is y - rho Wy - u and so holds any absorbed effects.
  const SpatialFilter filter = log_determinant.filter(rho);
  const Vector response = by_unit(data, data.variables.response());
  const Vector trend =
      response - rho * lagged_columns(data, response) - by_unit(data, basis.residuals(fit.estimate.head(k)));
  std::vector<double> solved(trend.begin(), trend.end());
  filter.solve({&solved, 1});
  const Vector expected_lag = swept_by_unit(data, as_vector(lag_by_unit(data.rows, solved)));
  const Matrix exogenous = basis_columns(basis).leftCols(k - 1);
  const Vector along = exogenous.transpose() * expected_lag;
  const double information = (expected_lag - exogenous * along).squaredNorm() / variance + trace_of_square +
                             trace_of_squares(data.rows, filter, seed) - 2 * trace * trace / units;

  // Given rho the others are independent, and each moves with it at its own rate.
  const Matrix transform = basis.transform().topLeftCorner(k - 1, k - 1);
  Vector rates(k + 1);
  rates << -transform * along, 1, -2 * variance * trace / units;
  fit.covariance = rates * rates.transpose() / information;
  fit.covariance.topLeftCorner(k - 1, k - 1) += variance * transform * transform.transpose();
  fit.covariance(k, k) += 2 * variance * variance / units;
  return fit;
}

ModelFit fit_sar_2sls(const SarData& data) {
  const std::size_t k = data.basis.columns();
  const Matrix columns = basis_columns(data.basis);
  const Matrix instruments =
      with_lags_of_predictors(data, columns.leftCols(k - 1), data.variables.first_columns().instruments);
  return InstrumentedFit(instruments, columns).as_model_fit(data, k + 1);
}

ModelFit fit_sarar_gmm(const SarData& data) {
  const std::size_t k = data.basis.columns();
  const Matrix columns = basis_columns(data.basis);
  Matrix instruments =
      with_lags_of_predictors(data, columns.leftCols(k - 1), data.variables.first_columns().instruments);
  Matrix lags(columns.rows(), 3);
  lags.col(0) = InstrumentedFit(instruments, columns).residuals;
  for (Eigen::Index order = 1; order < 3; ++order) lags.col(order) = lagged_columns(data, lags.col(order - 1));
  const std::optional<double> lambda =
      gmm_lambda(lags.transpose() * lags, static_cast<double>(columns.rows()), trace_of_wtw(data.rows));
  if (!lambda) return {Fit::failed(Status::boundary, k + 2)};
  const Matrix filtered = columns - *lambda * lagged_columns(data, columns);
  instruments.leftCols(k - 1) = filtered.leftCols(k - 1);
  ModelFit fit = InstrumentedFit(instruments, filtered).as_model_fit(data, k + 2);
  fit.estimate[k + 1] = *lambda;
  return fit;
}

ModelFit fit_mess(const SarData& data) {
  constexpr Eigen::Index powers = 10;
  const auto k = static_cast<Eigen::Index>(data.basis.columns());
  const auto units = static_cast<double>(data.rows.size());
  const Matrix exogenous = basis_columns(data.basis).leftCols(k - 1);
  Matrix series(exogenous.rows(), powers);
  Vector power = by_unit(data, data.variables.response());
  for (Eigen::Index order = 0; order < powers; ++order) {
    series.col(order) = swept_by_unit(data, power);
    power = lagged_columns(data, power) / static_cast<double>(order + 1);
  }
  const Matrix along = exogenous.transpose() * series;
  series -= exogenous * along;
  const Matrix products = series.transpose() * series;
  const auto weights_at = [](double alpha) -> Vector {
    return Vector::LinSpaced(powers, 0, powers - 1).unaryExpr([alpha](double order) { return std::pow(alpha, order); });
  };
  const auto loss = [&](double alpha) {
    return units / 2 * std::log(weights_at(alpha).dot(products * weights_at(alpha)));
  };

  // Past |alpha| = 4 the series is no longer the exponential.
  constexpr int last_node = 40;
  int best = -last_node;
  for (int node = -last_node; node <= last_node; ++node) best = loss(0.1 * node) < loss(0.1 * best) ? node : best;
  const double alpha = minimum_between(loss, 0.1 * (best - 1), 0.1 * (best + 1));
  constexpr double nudge = 1e-3;
  const double curvature = (loss(alpha + nudge) - 2 * loss(alpha) + loss(alpha - nudge)) / (nudge * nudge);
  if (std::abs(best) == last_node || !(curvature > 0)) return {Fit::failed(Status::boundary, k + 2)};

  const double squares = weights_at(alpha).dot(products * weights_at(alpha));
  const double variance = squares / (residual_df(data) + 1);
  const Matrix transform = data.basis.transform().topLeftCorner(k - 1, k - 1);
  ModelFit fit{{Status::ok, Vector(k + 2)}, Matrix::Zero(k + 2, k + 2), gaussian_loglik(units, squares)};
  fit.estimate << transform * along * weights_at(alpha), -std::expm1(alpha), variance, alpha;
  Vector rates = Vector::Unit(k + 2, k + 1);
  rates[k - 1] = -std::exp(alpha);
  fit.covariance = rates * rates.transpose() / curvature;
  fit.covariance.topLeftCorner(k - 1, k - 1) = variance * transform * transform.transpose();
  fit.covariance(k, k) = 2 * variance * variance / (residual_df(data) + 1);
  return fit;
}

}  // namespace bml
