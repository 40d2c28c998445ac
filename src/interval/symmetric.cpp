#include "interval/symmetric.hpp"

#include <cmath>

#include "math/distributions.hpp"

namespace bml {
namespace {

Estimate symmetric_row(const Term& term, double estimate, double variance, const Pivot& pivot) {
  Estimate row{
      .term = term.name, .status = variance < 0 ? Status::negative_variance : Status::ok, .estimate = estimate};
  if (!(variance >= 0)) return row;
  row.se = std::sqrt(variance);
  const double center = to_scale(estimate, term.scale);
  const double scaled_se = row.se * scale_slope(estimate, term.scale);
  row.lower = from_scale(center - pivot.critical * scaled_se, term.scale);
  row.upper = from_scale(center + pivot.critical * scaled_se, term.scale);
  row.df = pivot.df;
  // A variance, which is on the log scale, is not tested against 0.
  if (term.scale == Scale::log || scaled_se == 0) return row;
  row.statistic = center / scaled_se;
  row.p_value = pivot.p_value(row.statistic);
  return row;
}

}  // namespace

Intervals pivot_intervals(const IntervalTask& task, const Matrix& covariance,
                          const std::function<Pivot(std::size_t row)>& pivot_of) {
  const Vector& estimate = task.fit.estimate;
  Intervals built{.covariance = covariance};
  for (std::size_t index = 0; index < task.terms.size(); ++index)
    built.rows.push_back(symmetric_row(task.terms[index], estimate[index], covariance(index, index), pivot_of(index)));
  for (const TermFunction& function : task.combinations) {
    const Vector gradient = function.gradient(estimate);
    const Matrix own = covariance(function.terms(), function.terms());
    // Where the terms cancel, rounding must not leave a negative variance.
    const double rounding = 1e-14 * gradient.cwiseAbs().dot(own.cwiseAbs() * gradient.cwiseAbs());
    const double variance = gradient.dot(own * gradient);
    built.combinations.push_back(symmetric_row({function.name()}, function.value(estimate),
                                               variance < 0 && variance > -rounding ? 0 : variance,
                                               pivot_of(task.terms.size() + built.combinations.size())));
  }
  return built;
}

Intervals symmetric_intervals(const IntervalTask& task, const Matrix& covariance, Reference reference) {
  const double df = std::isnan(reference.blocks) ? reference.residual_df : reference.blocks - 1;
  const Pivot pivot{t_quantile((1 + task.level) / 2, df), [df](double statistic) { return two_sided_p(statistic, df); },
                    df};
  Intervals built = pivot_intervals(task, covariance, [&](std::size_t /*row*/) { return Pivot(pivot); });
  built.joint_test = [reference](const std::string& name, const Vector& values, const Matrix& tested) {
    return wald_test(name, values, tested, reference);
  };
  built.tested_covariance = covariance;
  const Matrix gradients = task.gradients_of(task.combinations.last(task.restrictions));
  // A term without a variance matters only to the functions of it, which have no interval.
  built.restriction_covariance =
      gradients.transpose() * covariance.array().isFinite().select(covariance, 0).matrix() * gradients;
  return built;
}

}  // namespace bml
