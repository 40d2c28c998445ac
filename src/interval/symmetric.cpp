#include "interval/symmetric.hpp"

#include <cmath>

#include "core/distributions.hpp"

namespace bml {

Intervals symmetric_intervals(const IntervalTask& task, const Matrix& covariance, Reference reference) {
  const std::span<const Term> terms = task.terms;
  const Vector& estimate = task.fit.estimate;
  const double df = std::isnan(reference.blocks) ? reference.residual_df : reference.blocks - 1;
  const double critical = t_quantile((1 + task.level) / 2, df);
  std::vector<Estimate> rows;
  for (std::size_t index = 0; index < terms.size(); ++index) {
    const Scale scale = terms[index].scale;
    Estimate& row = rows.emplace_back(Estimate{.term = terms[index].name, .estimate = estimate[index]});
    if (std::isnan(covariance(index, index))) continue;
    row.se = std::sqrt(covariance(index, index));
    const double center = to_scale(row.estimate, scale);
    const double scaled_se = row.se * scale_slope(row.estimate, scale);
    row.lower = from_scale(center - critical * scaled_se, scale);
    row.upper = from_scale(center + critical * scaled_se, scale);
    row.df = df;
    // A variance of 0 is no hypothesis.
    if (scale == Scale::log || scaled_se == 0) continue;
    row.statistic = center / scaled_se;
    row.p_value = two_sided_p(row.statistic, df);
  }
  return {std::move(rows), covariance, joint_tests(task.evidence.frame(), estimate, covariance, reference)};
}

}  // namespace bml
