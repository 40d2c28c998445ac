#include "interval/bootstrap.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "core/names.hpp"
#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/wording.hpp"
#include "interval/bootstrap_tail.hpp"
#include "interval/task.hpp"
#include "math/distributions.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

// The skewness of the jackknife's influence values, over 6.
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

// Over the draws that estimate every term with an interval; missing for the other terms.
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
  return scatter(replicates(complete, Eigen::all)) / static_cast<double>(complete.size() - 1);
}

void warn_of_draws(const IntervalTask& task, const BootstrapIntervals& intervals, std::size_t draws) {
  if (intervals.thinnest_tail < least_tail_draws) {
    task.warnings.push_back(
        {"thin_bootstrap_tail",
         fmt::format("{}: a tail holds only {:.1f} of the {} draws, under {}, so its limit is noisy. "
                     "Raise inference.bootstrap_draws.",
                     name(task.method), intervals.thinnest_tail, grouped(draws), least_tail_draws)});
  }
  if (intervals.failed_draws > 0) {
    task.warnings.push_back(
        {"failed_bootstrap_draws",
         fmt::format(
             "{}: up to {} of the {} draws could not estimate a term, and its interval leaves them out. A few are "
             "harmless, and usual with little data. If they are many, merge or drop rare dummies.",
             name(task.method), grouped(intervals.failed_draws), grouped(draws))});
  }
}

// The same interval, from the functions' values in the draws and in the jackknife's refits.
BootstrapIntervals combination_intervals(const IntervalTask& task, const BootstrapSample& drawn_fits) {
  std::vector<Term> terms;
  for (const TermFunction& function : task.combinations) terms.push_back({function.name()});
  Jackknife jackknife = drawn_fits.jackknife;
  jackknife.replicates = values_by_row(task.combinations, jackknife.replicates);
  jackknife.status.clear();
  for (const auto column : jackknife.replicates.colwise())
    jackknife.status.push_back(column.hasNaN() ? Status::refit_failed : Status::ok);
  const auto at = [&](const Vector& values) -> Vector {
    return values_by_row(task.combinations, values.transpose()).row(0);
  };
  return bootstrap_intervals(
      task.method.interval, terms, at(task.fit.estimate),
      {values_by_row(task.combinations, drawn_fits.replicates), at(drawn_fits.center), jackknife}, task.level);
}

// The three intervals share one set of draws.
Intervals build_bootstrap(const IntervalTask& task) {
  const Sample& sample = task.sample;
  const Options& options = sample.plan().options();
  const Estimator resampled = resampled_as(task.method.estimator);
  const auto draw = [&] {
    return bootstrap_replicates(resampling_of(sample, resampled, Partition::blocks),
                                StreamKey(options.seed).with("bootstrap").with(sample.replication()), options);
  };
  const BootstrapSample drawn_fits{sample.once(draw, static_cast<std::size_t>(resampled)),
                                   fit_of(sample, resampled).estimate, jackknife_of(sample, resampled)};
  BootstrapIntervals intervals =
      bootstrap_intervals(task.method.interval, task.terms, task.fit.estimate, drawn_fits, task.level);
  BootstrapIntervals combined = combination_intervals(task, drawn_fits);
  intervals.thinnest_tail = std::min(intervals.thinnest_tail, combined.thinnest_tail);
  intervals.failed_draws = std::max(intervals.failed_draws, combined.failed_draws);
  warn_of_draws(task, intervals, drawn_fits.replicates.rows());
  return {std::move(intervals.rows), std::move(intervals.covariance), {}, std::move(combined.rows)};
}

IntervalSpec bootstrap_spec() { return {.build = build_bootstrap, .needs = Offer::block_sums, .draws_blocks = true}; }

}  // namespace

IntervalSpec bootstrap_percentile_interval() { return bootstrap_spec(); }
IntervalSpec bootstrap_basic_interval() { return bootstrap_spec(); }
IntervalSpec bootstrap_bca_interval() { return bootstrap_spec(); }

Matrix bootstrap_replicates(const Resampling& resampling, const StreamKey& key, const Options& options) {
  const BlockSums& sums = resampling.sums;
  const std::size_t blocks = sums.blocks.size();
  Matrix replicates(options.inference.bootstrap_draws, resampling.refit(*sums.total).estimate.size());
  Progress progress(options.progress, "bootstrap", replicates.rows());
  parallel_for(replicates.rows(), [&](std::size_t draw) {
    RandomStream random(key.with(draw));
    std::vector<double> times(blocks);
    for (std::size_t pick = 0; pick < blocks; ++pick) ++times[random.below(blocks)];
    const std::unique_ptr<Sums> drawn = sums.total->copy();
    for (std::size_t block = 0; block < blocks; ++block) {
      if (times[block] != 1) drawn->add(*sums.blocks[block], times[block] - 1);
    }
    replicates.row(draw).setConstant(missing);
    // A pair between two blocks that were both left out has the weight -1.
    if (drawn->is_possible()) replicates.row(draw) = resampling.refit(*drawn).estimate;
    progress.advance(1);
  });
  return replicates;
}

BootstrapIntervals bootstrap_intervals(Interval kind, std::span<const Term> terms, const Vector& estimate,
                                       const BootstrapSample& drawn_fits, double level) {
  const double z = bootstrap_tail_quantile(drawn_fits.jackknife.replicates.rows(), level);
  BootstrapIntervals result{.thinnest_tail = std::numeric_limits<double>::infinity()};
  for (std::size_t term = 0; term < terms.size(); ++term) {
    Estimate& row =
        result.rows.emplace_back(Estimate{terms[term].name, drawn_fits.jackknife.status[term], estimate[term]});
    std::vector<double> sorted = sorted_column(drawn_fits.replicates, term);
    if (row.status == Status::ok && sorted.size() < 2) row.status = Status::refit_failed;
    if (row.status != Status::ok) continue;
    result.failed_draws = std::max<std::size_t>(result.failed_draws, drawn_fits.replicates.rows() - sorted.size());
    row.se = std::sqrt(variance(sorted));
    row.df = static_cast<double>(drawn_fits.jackknife.replicates.rows() - 1);

    const Scale scale = terms[term].scale;
    const double center = to_scale(drawn_fits.center[term], scale);
    for (double& value : sorted) value = to_scale(value, scale) - center;
    const bool is_bca = kind == Interval::bootstrap_bca;
    const double bias = is_bca ? median_bias(sorted, 0) : 0;
    const double skew = is_bca ? acceleration(drawn_fits.jackknife, term, scale) : 0;
    const double low_tail = bca_probability(z, bias, skew);
    const double high_tail = bca_probability(-z, bias, skew);
    result.thinnest_tail =
        std::min(result.thinnest_tail, std::min(low_tail, 1 - high_tail) * static_cast<double>(sorted.size()));

    const double low = sorted_quantile(sorted, low_tail);
    const double high = sorted_quantile(sorted, high_tail);
    const bool reflected = kind == Interval::bootstrap_basic;
    row.lower = from_scale(to_scale(row.estimate, scale) + (reflected ? -high : low), scale);
    row.upper = from_scale(to_scale(row.estimate, scale) + (reflected ? -low : high), scale);
  }
  result.covariance = bootstrap_covariance(drawn_fits.replicates, result.rows);
  return result;
}

}  // namespace bml
