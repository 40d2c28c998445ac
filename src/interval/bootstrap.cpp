#include "interval/bootstrap.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "core/names.hpp"
#include "core/wording.hpp"
#include "interval/bootstrap_tail.hpp"
#include "interval/task.hpp"
#include "math/distributions.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

// The BCa acceleration is the skewness of the jackknife's influence values, divided by 6.
double acceleration(const Jackknife& jackknife, std::size_t term, Scale scale) {
  const Eigen::ArrayXd values =
      jackknife.replicates.col(term).unaryExpr([scale](double value) { return to_scale(value, scale); });
  const Eigen::ArrayXd influence = values.mean() - values;
  const double squares = influence.square().sum();
  return squares > 0 ? influence.cube().sum() / (6 * squares * std::sqrt(squares)) : 0;
}

// Efron's corrected probability for the normal quantile z. Past the formula's pole it stays at the end of the sample.
double bca_probability(double z, double bias, double acceleration) {
  const double divisor = 1 - acceleration * (bias + z);
  if (divisor <= 0) return bias + z > 0 ? 1 : 0;
  return normal_cdf(bias + (bias + z) / divisor);
}

double median_bias(const std::vector<double>& sorted, double center) {
  const auto [low, high] = std::equal_range(sorted.begin(), sorted.end(), center);
  const auto count = static_cast<double>(sorted.size());
  const double below = static_cast<double>((low - sorted.begin()) + (high - sorted.begin())) / 2;
  return normal_quantile(std::clamp(below, 0.5, count - 0.5) / count);
}

// Uses the draws that estimate every term that has an interval. The other terms' entries are missing.
Matrix bootstrap_covariance(Matrix replicates, const std::vector<Estimate>& rows) {
  std::vector<Eigen::Index> complete;
  for (Eigen::Index draw = 0; draw < replicates.rows(); ++draw) {
    bool usable = true;
    for (std::size_t term = 0; term < rows.size(); ++term) {
      if (std::isnan(rows[term].se)) replicates(draw, term) = missing;
      usable = usable && std::isnan(rows[term].se) == std::isnan(replicates(draw, term));
    }
    if (usable) complete.push_back(draw);
  }
  if (complete.size() < 2) return Matrix::Constant(rows.size(), rows.size(), missing);
  return scatter(replicates(complete, Eigen::indexing::all)) / static_cast<double>(complete.size() - 1);
}

void warn_of_draws(const IntervalTask& task, const BootstrapIntervals& intervals, std::size_t draws) {
  if (intervals.thinnest_tail < least_tail_draws) {
    task.warnings.push_back(
        {"thin_bootstrap_tail",
         fmt::format("{}: a tail holds only {:.1f} of the {} draws, under {}, so its limit is noisy. "
                     "Raise inference.bootstrap_draws.",
                     name(task.method), intervals.thinnest_tail, grouped(draws), least_tail_draws)});
  }
  if (20 * intervals.failed_draws > draws) {
    task.warnings.push_back(
        {"failed_bootstrap_draws",
         fmt::format(
             "{}: up to {} of the {} draws could not estimate a term, and its interval leaves them out. Merge or drop "
             "rare dummies, or report adaptive.",
             name(task.method), grouped(intervals.failed_draws), grouped(draws))});
  }
}

// Gives the combinations the same kind of interval, from their values in the draws and in the jackknife's refits.
BootstrapIntervals combination_intervals(const IntervalTask& task, const BootstrapSample& sample) {
  std::vector<Term> terms;
  for (const TermFunction& function : task.combinations) terms.push_back({function.name()});
  Jackknife jackknife = sample.jackknife;
  jackknife.replicates = values_by_row(task.combinations, jackknife.replicates);
  jackknife.status.clear();
  for (const auto column : jackknife.replicates.colwise())
    jackknife.status.push_back(column.hasNaN() ? Status::refit_failed : Status::ok);
  const auto at = [&](const Vector& values) -> Vector {
    return values_by_row(task.combinations, values.transpose()).row(0);
  };
  return bootstrap_intervals(task.method.interval, terms, at(task.fit.estimate),
                             {values_by_row(task.combinations, sample.replicates), at(sample.center), jackknife},
                             task.level);
}

Intervals build_bootstrap(const IntervalTask& task) {
  const BootstrapSample sample = task.influence.bootstrap();
  BootstrapIntervals intervals =
      bootstrap_intervals(task.method.interval, task.terms, task.fit.estimate, sample, task.level);
  BootstrapIntervals combined = combination_intervals(task, sample);
  intervals.thinnest_tail = std::min(intervals.thinnest_tail, combined.thinnest_tail);
  intervals.failed_draws = std::max(intervals.failed_draws, combined.failed_draws);
  warn_of_draws(task, intervals, sample.replicates.rows());
  return {.rows = std::move(intervals.rows),
          .covariance = std::move(intervals.covariance),
          .combinations = std::move(combined.rows)};
}

IntervalSpec bootstrap_spec() {
  return {.build = build_bootstrap, .source = VarianceSource::blocks, .draws_blocks = true};
}

}  // namespace

IntervalSpec bootstrap_percentile_interval() { return bootstrap_spec(); }
IntervalSpec bootstrap_basic_interval() { return bootstrap_spec(); }
IntervalSpec bootstrap_bca_interval() { return bootstrap_spec(); }

BootstrapIntervals bootstrap_intervals(Interval kind, std::span<const Term> terms, const Vector& estimate,
                                       const BootstrapSample& sample, double level) {
  const double z = bootstrap_tail_quantile(sample.jackknife.replicates.rows(), level);
  BootstrapIntervals result{.thinnest_tail = std::numeric_limits<double>::infinity()};
  for (std::size_t term = 0; term < terms.size(); ++term) {
    Estimate& row = result.rows.emplace_back(Estimate{terms[term].name, sample.jackknife.status[term], estimate[term]});
    std::vector<double> sorted = sorted_column(sample.replicates, term);
    if (row.status == Status::ok && sorted.size() < 2) row.status = Status::refit_failed;
    if (row.status != Status::ok) continue;
    result.failed_draws = std::max<std::size_t>(result.failed_draws, sample.replicates.rows() - sorted.size());
    row.se = std::sqrt(variance(sorted));
    row.df = static_cast<double>(sample.jackknife.replicates.rows() - 1);

    const Scale scale = terms[term].scale;
    const double center = to_scale(sample.center[term], scale);
    for (double& value : sorted) value = to_scale(value, scale) - center;
    const bool is_bca = kind == Interval::bootstrap_bca;
    const double bias = is_bca ? median_bias(sorted, 0) : 0;
    const double skew = is_bca ? acceleration(sample.jackknife, term, scale) : 0;
    const double low_tail = bca_probability(z, bias, skew);
    const double high_tail = bca_probability(-z, bias, skew);
    result.thinnest_tail =
        std::min(result.thinnest_tail, std::min(low_tail, 1 - high_tail) * static_cast<double>(sorted.size()));

    const double low = sorted_quantile(sorted, low_tail);
    const double high = sorted_quantile(sorted, high_tail);
    // With few blocks the draws' skew is mostly noise, and reflecting it cuts one side short. So each side of the basic
    // interval is then at least that of Student's t.
    const bool reflected = kind == Interval::bootstrap_basic;
    const double symmetric = sample.jackknife.replicates.rows() <= 12 ? -z * std::sqrt(variance(sorted)) : -HUGE_VAL;
    row.lower = from_scale(to_scale(row.estimate, scale) + (reflected ? -std::max(high, symmetric) : low), scale);
    row.upper = from_scale(to_scale(row.estimate, scale) + (reflected ? std::max(-low, symmetric) : high), scale);
  }
  result.covariance = bootstrap_covariance(sample.replicates, result.rows);
  return result;
}

}  // namespace bml
