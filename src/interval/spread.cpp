// The paper's proposal: percentiles of the codings' fits, with their sd as the se.
#include "core/sample.hpp"
#include "interval/task.hpp"

namespace bml {
namespace {

Intervals build_spread(const IntervalTask& task) {
  const Matrix sample = task.evidence.codings().estimates();
  std::vector<Estimate> rows;
  for (std::size_t index = 0; index < task.terms.size(); ++index) {
    Estimate& row = rows.emplace_back(Estimate{.term = task.terms[index].name, .estimate = task.fit.estimate[index]});
    if (sample.rows() < 2) {
      row.status = Status::too_few_codings;
      continue;
    }
    const std::vector<double> sorted = sorted_column(sample, index);
    row.se = std::sqrt(variance(sorted));
    row.lower = sorted_quantile(sorted, (1 - task.level) / 2);
    row.upper = sorted_quantile(sorted, (1 + task.level) / 2);
  }
  return {std::move(rows), scatter(sample) / static_cast<double>(sample.rows() - 1)};
}

}  // namespace

IntervalSpec spread_interval() {
  return {
      .build = build_spread,
      .needs = Offer::coding_fits,
      .warning = Warning{
          "spread_interval",
          "besag/spread shows how much the fit depends on the choice of coding. All codings share one data set, so it "
          "is not a confidence interval; use besag/jackknife for that."}};
}

}  // namespace bml
