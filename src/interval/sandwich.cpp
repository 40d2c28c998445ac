// Least squares with a covariance from its rows' scores: `robust`, which is HC1, and Conley's.
#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "interval/near_products.hpp"
#include "interval/symmetric.hpp"
#include "pairs/two_stage.hpp"

namespace bml {
namespace {

// Each row's residual times z, and in the place of y the residual's square less its mean. Their sums move the
// coefficients and sigma2.
class Scores {
 public:
  explicit Scores(const Sample& sample)
      : basis_(sample.basis()),
        stage_(metric_at(Moments::of(*sample.unit_moments().total), 0), basis_),
        weights_(stage_.residual_weights()),
        squares_(weights_.squaredNorm()) {}

  std::size_t width() const { return basis_.rows().width(); }

  void write(Unit unit, double* values) const {
    const UnitRows& rows = basis_.rows();
    Eigen::Map<Vector> score(values, width());
    score[0] = rows.constant().value_or(0);
    std::copy_n(rows[unit], rows.stored(), values + width() - rows.stored());
    const double residual = score.dot(weights_);
    score *= residual;
    score[basis_.columns()] = residual * residual / squares_ - 1 / static_cast<double>(rows.size());
  }

  // From a sum of scores to the user's terms.
  Matrix transform(double sigma2) const {
    const std::size_t k = basis_.columns();
    Matrix result = Matrix::Zero(k + 1, width());
    result.topRows(k) = basis_.response_scale() * basis_.transform() * stage_.sensitivity();
    result(k, k) = sigma2;
    return result;
  }

 private:
  const Basis& basis_;
  TwoStage stage_;
  Vector weights_;
  double squares_;
};

// `products` is the sum of K_ij s_i s_j'.
Intervals sandwich_intervals(const IntervalTask& task, const Scores& scores, const Matrix& products) {
  const Basis& basis = task.sample.basis();
  const std::size_t k = basis.columns();
  const Matrix transform = scores.transform(task.fit.estimate[k]);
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
  const Scores scores(task.sample);
  const auto products_of = [&](Chunk chunk) -> Matrix {
    Matrix own(scores.width(), chunk.end - chunk.begin);
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) scores.write(unit, own.col(unit - chunk.begin).data());
    return own * own.transpose();
  };
  return sandwich_intervals(task, scores,
                            sum_by_chunks(task.sample.basis().rows().size(), scores.width(), products_of));
}

Intervals build_conley(const IntervalTask& task) {
  const Plan& plan = task.sample.plan();
  const Scores scores(task.sample);
  const InferenceOptions& options = plan.options().inference;
  const auto write = [&](Unit unit, double* values) { scores.write(unit, values); };
  return sandwich_intervals(
      task, scores,
      near_products(plan.rows().locations, scores.width(), write, options.cutoff.value_or(0), options.kernel));
}

}  // namespace

IntervalSpec robust_interval() {
  return {.build = build_robust, .needs = Offer::unit_scores, .standing = IntervalSpec::Standing::too_short};
}

IntervalSpec conley_interval() {
  return {.build = build_conley,
          .needs = Offer::unit_scores,
          .support = {.takes = Features::all() - Features{Feature::no_coordinates},
                      .advice = {{Feature::no_coordinates,
                                  "It needs distances. Give data.coordinates, or use ols/jackknife."}}}};
}

}  // namespace bml
