#include "estimator/sem.hpp"

#include <cmath>
#include <optional>

#include "core/parallel.hpp"
#include "math/numerics.hpp"
#include "space/link_values.hpp"

namespace bml {

FilteredFit::FilteredFit(const SemMoments& moments, double lambda) {
  const Matrix products = moments.plain - lambda * moments.mixed + lambda * lambda * moments.lagged;
  const Eigen::Index k = products.rows() - 1;
  whitening = whiten(products.topLeftCorner(k, k));
  projection = whitening.directions.transpose() * products.col(k).head(k);
  variance = (products(k, k) - projection.squaredNorm()) / moments.units;
}

ModelFit sem_fit_at(const SemMoments& moments, const Basis& basis, double lambda) {
  const FilteredFit filtered(moments, lambda);
  const Matrix& root = filtered.whitening.directions;
  const std::size_t k = basis.columns();
  const double variance = basis.response_scale() * basis.response_scale() * filtered.variance;
  ModelFit fit;
  fit.estimate.resize(k + 2);
  fit.estimate << basis.coefficients(root * filtered.projection), variance, lambda;
  fit.lose(basis.terms_along(filtered.whitening.null_directions));
  fit.covariance = Matrix::Zero(k + 2, k + 2);
  fit.covariance.topLeftCorner(k, k) = basis.covariance(filtered.variance * root * root.transpose());
  fit.covariance(k, k) = 2 * variance * variance / moments.units;
  return fit;
}

// The three moment conditions are E[e'e] = n s2, E[(We)'We] = s2 tr(W'W) and E[e'We] = 0. Their squared misfit, with s2
// concentrated out, is a quartic in lambda; this is its lowest minimum inside (-1, 1).
std::optional<double> gmm_lambda(const Matrix& residual_lags, double units, double trace_wtw) {
  const Eigen::Matrix3d lags = residual_lags;
  const Eigen::Vector3d variance_direction = Eigen::Vector3d(units, trace_wtw, 0).normalized();
  const auto loss = [&](double atanh_lambda) {
    const Eigen::Vector3d error(1, -std::tanh(atanh_lambda), 0);
    const Eigen::Vector3d lagged(0, 1, error[1]);
    const Eigen::Vector3d sample(error.dot(lags * error), lagged.dot(lags * lagged), error.dot(lags * lagged));
    return (sample - variance_direction * variance_direction.dot(sample)).squaredNorm();
  };
  constexpr double step = LogDeterminant::spacing;
  std::optional<double> best;
  for (int node = 1 - LogDeterminant::last_node; node < LogDeterminant::last_node; ++node) {
    const double t = step * node;
    if (loss(t) >= loss(t - step) || loss(t) > loss(t + step)) continue;
    const double minimum = minimum_between(loss, t - step, t + step);
    if (!best || loss(minimum) < loss(*best)) best = minimum;
  }
  return best ? std::optional(std::tanh(*best)) : std::nullopt;
}

double trace_of_wtw(const Space& space) {
  double trace = 0;
  for (Unit unit = 0; unit < space.size(); ++unit) {
    double squares = 0;
    space.each_link(unit, [&](Unit /*other*/, double value) { squares += value * value; });
    if (const double total = row_total(space, unit); total > 0) trace += squares / total * (1 / total);
  }
  return trace;
}

std::optional<SpatialPeak> spatial_peak(const std::function<double(double)>& log_variance, double units, double start,
                                        const LogDeterminant& log_determinant) {
  constexpr double step = LogDeterminant::spacing;
  const auto node_loss = [&](int node) {
    return units / 2 * log_variance(step * node) - log_determinant.at_node(node);
  };
  // Walks downhill over the log-determinant's grid. Each node costs a factorization, and a good start visits few.
  auto node = static_cast<int>(std::lround(std::atanh(start) / step));
  const int direction = node_loss(node + 1) < node_loss(node) ? 1 : -1;
  while (std::abs(node) < LogDeterminant::last_node && node_loss(node + direction) < node_loss(node)) node += direction;
  if (std::abs(node) == LogDeterminant::last_node) return std::nullopt;

  const LogDeterminant::Interpolant interpolant = log_determinant.around(node);
  const auto loss = [&](double t) { return units / 2 * log_variance(t) - interpolant(t); };
  return SpatialPeak{minimum_between(loss, step * (node - 1), step * (node + 1)), interpolant};
}

SemMoments::SemMoments(const Basis& basis, const Space& space)
    : units(static_cast<double>(space.size())), trace_wtw(trace_of_wtw(space)) {
  const UnitRows& rows = basis.rows();
  const std::size_t width = rows.width();
  const std::vector<double> scales = row_scales(space);
  std::vector<double> lagged_residual(rows.size());
  parallel_each(rows.size(), [&](Unit unit) {
    space.each_link(unit, [&](Unit other, double value) {
      lagged_residual[unit] += scales[unit] * value * rows[other][rows.stored() - 1];
    });
  });

  // Accumulates the cross-products of (Z, WZ, WWu), for Z = (X, y) and the least-squares residual u.
  const std::size_t size = 2 * width + 1;
  const Matrix products = sum_by_chunks(rows.size(), size, [&](Chunk chunk) -> Matrix {
    Matrix columns = Matrix::Zero(size, chunk.end - chunk.begin);
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
      double* column = &columns(0, unit - chunk.begin);
      const auto add_row = [&](Unit from, double value, double* to) {
        if (rows.constant()) *to++ += value * *rows.constant();
        for (std::size_t index = 0; index < rows.stored(); ++index) to[index] += value * rows[from][index];
      };
      add_row(unit, 1, column);
      space.each_link(unit, [&](Unit other, double value) {
        add_row(other, value, column + width);
        column[2 * width] += value * lagged_residual[other];
      });
      for (std::size_t index = width; index < size; ++index) column[index] *= scales[unit];
    }
    return columns * columns.transpose();
  });
  plain = products.topLeftCorner(width, width);
  mixed = products.block(0, width, width, width) + products.block(width, 0, width, width);
  lagged = products.block(width, width, width, width);
  const std::array<std::size_t, 3> residuals{width - 1, 2 * width - 1, 2 * width};
  residual_lags = products(residuals, residuals);
}

}  // namespace bml
