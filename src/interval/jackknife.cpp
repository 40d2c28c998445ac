#include "interval/jackknife.hpp"

#include "core/parallel.hpp"
#include "interval/symmetric.hpp"

namespace bml {

namespace {

// The replicates on the terms' scales, stretched back to the terms' units at the estimate.
Matrix straightened(Matrix replicates, const Resampling& resampling) {
  const Vector estimate = resampling.refit(*resampling.sums.total).estimate;
  Eigen::Index column = replicates.cols() - std::ssize(resampling.scaled_terms);
  for (const Term& term : resampling.scaled_terms) {
    for (double& value : replicates.col(column))
      value = to_scale(value, term.scale) / scale_slope(estimate[column], term.scale);
    ++column;
  }
  return replicates;
}

Intervals build_jackknife(const IntervalTask& task) {
  const Jackknife& jackknife = jackknife_of(task.sample, task.method.estimator);
  Intervals built =
      symmetric_intervals(task, jackknife.covariance, {.blocks = static_cast<double>(jackknife.replicates.rows())});
  for (std::size_t term = 0; term < task.terms.size(); ++term) built.rows[term].status = jackknife.status[term];
  return built;
}

}  // namespace

Jackknife::Jackknife(const Resampling& resampling, const std::vector<std::size_t>& lost) {
  std::vector<Fit> fits(resampling.sums.blocks.size());
  parallel_for(fits.size(),
               [&](std::size_t block) { fits[block] = resampling.refit(*resampling.sums.without(block)); });

  replicates.resize(fits.size(), fits[0].estimate.size());
  for (std::size_t block = 0; block < fits.size(); ++block) replicates.row(block) = fits[block].estimate;
  for (const auto column : replicates.colwise()) status.push_back(column.hasNaN() ? Status::refit_failed : Status::ok);
  const auto lose = [&](const std::vector<std::size_t>& terms) {
    for (const std::size_t term : terms) {
      status[term] = Status::lost_with_block;
      replicates.col(term).setConstant(missing);
    }
  };
  for (const Fit& fit : fits) {
    if (fit.status != Status::separated) lose(fit.lost_terms);
  }
  lose(lost);
  const auto blocks = static_cast<double>(fits.size());
  covariance = (blocks - 1) / blocks *
               scatter(resampling.scaled_terms.empty() ? replicates : straightened(replicates, resampling));
}

const Jackknife& jackknife_of(const Sample& sample, Estimator estimator) {
  return sample.once(
      [&] { return Jackknife(resampling_of(sample, estimator, Partition::blocks), sample.lost_terms()); },
      static_cast<std::size_t>(resampled_as(estimator)));
}

IntervalSpec jackknife_interval() { return {.build = build_jackknife, .needs = Offer::block_sums}; }

}  // namespace bml
