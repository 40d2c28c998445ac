// Least squares with a covariance from its rows' scores: `robust`, which is HC1, and Conley's.
#include <cmath>

#include "core/parallel.hpp"
#include "interval/symmetric.hpp"
#include "model/near_products.hpp"

namespace bml {
namespace {

// Each unit's part of the error of the coefficients and of sigma2, in the basis, where the residuals' squares sum to 1.
void write_score(const UnitRows& rows, Unit unit, double* score) {
  const double* row = rows[unit];
  const double residual = row[rows.stored() - 1];
  if (rows.constant()) *score++ = *rows.constant() * residual;
  for (std::size_t column = 0; column + 1 < rows.stored(); ++column) *score++ = row[column] * residual;
  *score = residual * residual - 1 / static_cast<double>(rows.size());
}

// `products` is the sum of K_ij s_i s_j'.
Intervals sandwich_intervals(const IntervalTask& task, const Matrix& products) {
  const Basis& basis = task.evidence.basis();
  const std::size_t k = basis.columns();
  Matrix transform = Matrix::Zero(k + 1, k + 1);
  transform.topLeftCorner(k, k) = basis.response_scale() * basis.transform();
  transform(k, k) = task.fit.estimate[k];
  const double correction = static_cast<double>(basis.rows().size()) / task.fit.residual_df;
  Matrix covariance = correction * transform * products * transform.transpose();
  Intervals built = symmetric_intervals(task, covariance, {.residual_df = task.fit.residual_df});
  for (std::size_t term = 0; term <= k; ++term) {
    if (built.rows[term].status == Status::ok) continue;
    built.covariance.row(term).setConstant(missing);
    built.covariance.col(term).setConstant(missing);
  }
  return built;
}

Intervals build_robust(const IntervalTask& task) {
  const UnitRows& rows = task.evidence.basis().rows();
  const std::size_t width = rows.width();
  return sandwich_intervals(task, sum_by_chunks(rows.size(), width, [&](Chunk chunk) -> Matrix {
                              Matrix scores(width, chunk.end - chunk.begin);
                              for (Unit unit = chunk.begin; unit < chunk.end; ++unit)
                                write_score(rows, unit, scores.col(unit - chunk.begin).data());
                              return scores * scores.transpose();
                            }));
}

Intervals build_conley(const IntervalTask& task) {
  const Plan& plan = task.evidence.plan();
  const UnitRows& rows = task.evidence.basis().rows();
  const InferenceOptions& options = plan.options().inference;
  const Matrix products = near_products(
      plan.space().locations, rows.width(), [&](Unit unit, double* score) { write_score(rows, unit, score); },
      options.cutoff.value_or(0), options.kernel);
  return sandwich_intervals(task, products);
}

}  // namespace

IntervalSpec robust_interval() {
  return {.build = build_robust, .needs = Offer::unit_scores, .standing = IntervalSpec::Standing::too_short};
}

IntervalSpec conley_interval() { return {.build = build_conley, .needs = Offer::unit_scores}; }

}  // namespace bml
