// The paper's proposal: percentiles of the codings' fits, with their sd as the se.
#include "interval/task.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

Estimate spread_row(const std::string& name, double estimate, const std::vector<double>& sorted, double level) {
  if (sorted.size() < 2) return {name, Status::too_few_codings, estimate};
  return {name,
          Status::ok,
          estimate,
          std::sqrt(variance(sorted)),
          sorted_quantile(sorted, (1 - level) / 2),
          sorted_quantile(sorted, (1 + level) / 2)};
}

Intervals build_spread(const IntervalTask& task) {
  const Matrix fits = task.influence.by_coding();
  const Vector& estimate = task.fit.estimate;
  Intervals built{.covariance = scatter(fits) / static_cast<double>(fits.rows() - 1)};
  for (std::size_t term = 0; term < task.terms.size(); ++term)
    built.rows.push_back(spread_row(task.terms[term].name, estimate[term], sorted_column(fits, term), task.level));
  const Matrix combined = values_by_row(task.combinations, fits);
  for (const TermFunction& function : task.combinations) {
    built.combinations.push_back(spread_row(function.name(), function.value(estimate),
                                            sorted_column(combined, built.combinations.size()), task.level));
  }
  return built;
}

}  // namespace

IntervalSpec spread_interval() {
  return {
      .build = build_spread,
      .source = VarianceSource::codings,
      .warning = Warning{
          "spread_interval",
          "besag/spread shows how much the fit depends on the choice of coding. All codings share one data set, so it "
          "is not a confidence interval; use besag/adaptive for that."}};
}

}  // namespace bml
