#include "likelihood/glm.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "core/pages.hpp"
#include "linalg/whitening.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

double loglik_of_rows(const DiscreteMargin& margin, const ScoreRows& rows, std::span<const double> weights,
                      const Vector& theta) {
  return sum_by_chunks(rows.size(), 1, [&](Chunk chunk) -> Matrix {
    double sum = 0;
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit)
      sum += (weights.empty() ? 1 : weights[unit]) * margin.loglik(rows.response[unit], rows.index(unit, theta.data()));
    return Matrix::Constant(1, 1, sum);
  })(0, 0);
}

}  // namespace

void set_discrete_response(ScoreRows& rows, const ModelData& data) {
  const Locations& locations = data.basis.locations();
  resize_mapped(rows.response, rows.size());
  parallel_each(rows.size(), [&](Unit unit) { rows.response[unit] = data.response[locations.row_of_unit[unit]]; });
  if (!data.frame.offset.empty()) rows.offset = in_unit_order(locations, data.frame.offset);
}

WorkingRow working_row_at(const DiscreteMargin& margin, const ScoreRows& rows, Unit unit, const Vector& theta) {
  return working_row_within(margin, rows.response[unit], rows.index(unit, theta.data()));
}

Fit separation_in(const Matrix& information, double weight, const Basis& basis) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(information);
  if (solver.eigenvalues()[0] >= std::max(1e-10 * weight, 1e-9 * solver.eigenvalues().maxCoeff())) return {};
  // Blames the coefficient that moves most, scaled by its predictor's spread; the intercept only if it is alone.
  const Matrix& predictors = basis.inverse_transform();
  const Eigen::Index spread_rows = predictors.rows() - (basis.rows().constant() ? 1 : 0);
  const Vector moves = basis.transform() * solver.eigenvectors().col(0);
  Eigen::Index largest = 0;
  moves.cwiseAbs().cwiseProduct(predictors.bottomRows(spread_rows).colwise().norm().transpose()).maxCoeff(&largest);
  return {.status = Status::separated, .lost_terms = {static_cast<std::size_t>(largest)}};
}

ModelFit fit_independent_rows(const DiscreteMargin& margin, const ScoreRows& rows, const Basis& basis,
                              std::span<const double> weights) {
  const std::size_t k = rows.columns;
  const auto units = static_cast<double>(rows.size());
  ModelFit fit{Fit::failed(Status::out_of_range, k)};
  if (!std::ranges::all_of(rows.response, margin.response.allows)) return fit;

  Vector theta = Vector::Zero(k);
  if (!margin.response.is_binary || !rows.offset.empty()) {
    theta = weighted_products(rows,
                              [&](Unit unit) -> WorkingRow {
                                return {1, (margin.response.is_binary ? 0 : std::log(rows.response[unit] + 0.5)) -
                                               (rows.offset.empty() ? 0 : rows.offset[unit])};
                              })
                .col(k)
                .head(k) /
            units;
  }
  double loglik = loglik_of_rows(margin, rows, weights, theta);
  fit.status = Status::not_converged;
  for (int pass = 0, small_steps = 0; pass < 100; ++pass) {
    const Matrix products = weighted_products(rows, [&](Unit unit) -> WorkingRow {
      const WorkingRow row = working_row_at(margin, rows, unit, theta);
      const double root = weights.empty() ? 1 : std::sqrt(weights[unit]);
      return {root * row.multiplier, root * row.residual};
    });
    if (Fit separation = separation_in(products.topLeftCorner(k, k), units, basis); separation.status != Status::ok) {
      fit.status = separation.status;
      fit.lost_terms = std::move(separation.lost_terms);
      return fit;
    }
    const Matrix root = whiten(products.topLeftCorner(k, k)).directions;
    Vector step = root * (root.transpose() * products.col(k).head(k));
    // Probit's steps shrink only at a steady rate, so one more follows the first that is small.
    if (step.cwiseAbs().maxCoeff() < 1e-7 && ++small_steps == 2)
      return {{Status::ok, theta + step}, root * root.transpose(), loglik};
    const double floor = loglik - 1e-12 * std::abs(loglik);
    for (int halvings = 0; !((loglik = loglik_of_rows(margin, rows, weights, theta + step)) >= floor); step /= 2) {
      if (++halvings > 30) return fit;
    }
    theta += step;
  }
  return fit;
}

std::vector<double> indices_of(const Frame& frame, std::size_t rows, const Vector& coefficients) {
  auto indices = mapped_vector<double>(rows);
  const double* const slopes = coefficients.data() + (frame.intercept ? 1 : 0);
  parallel_chunks(rows, 4096, [&](Chunk chunk) {
    for (std::size_t row = chunk.begin; row < chunk.end; ++row)
      indices[row] = (frame.intercept ? coefficients[0] : 0) + (frame.offset.empty() ? 0 : frame.offset[row]);
    for (std::size_t column = 0; column < frame.predictors.size(); ++column) {
      const std::vector<double>& values = frame.predictors[column].values;
      for (std::size_t row = chunk.begin; row < chunk.end; ++row) indices[row] += slopes[column] * values[row];
    }
  });
  return indices;
}

std::vector<double> response_residuals(const DiscreteMargin& margin, const ModelData& data,
                                       const Vector& coefficients) {
  std::vector<double> values = indices_of(data.frame, data.response.size(), coefficients);
  parallel_each(values.size(),
                [&](std::size_t row) { values[row] = data.response[row] - margin.mean(values[row]).value; });
  return values;
}

Basis working_regression(const DiscreteMargin& margin, const ModelData& data, const Vector& coefficients) {
  // A row with less information keeps its score, but gets this multiplier, which bounds its residual.
  constexpr double least_multiplier = 1e-7;
  std::vector<double> response = indices_of(data.frame, data.response.size(), coefficients);
  auto weights = mapped_vector<double>(response.size());
  parallel_each(response.size(), [&](std::size_t row) {
    const WorkingRow own = working_row_within(margin, data.response[row], response[row]);
    weights[row] = std::max(own.multiplier * own.multiplier, least_multiplier * least_multiplier);
    response[row] +=
        own.multiplier * own.residual / weights[row] - (data.frame.offset.empty() ? 0 : data.frame.offset[row]);
  });
  Basis basis(data.frame, data.basis.locations(), data.basis.panel(), weights);
  basis.set_response(response);
  return basis;
}

}  // namespace bml
