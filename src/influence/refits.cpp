#include "influence/refits.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"

namespace bml {
namespace {

// Transforms the replicates to each term's scale, such as log, and divides by that scale's slope at the estimate.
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

}  // namespace

Jackknife jackknife_over(const Resampling& resampling, const std::vector<std::size_t>& lost) {
  std::vector<Fit> fits(resampling.sums.blocks.size());
  parallel_for(fits.size(),
               [&](std::size_t block) { fits[block] = resampling.refit(*resampling.sums.without(block)); });

  Matrix replicates(fits.size(), fits[0].estimate.size());
  std::vector<Status> status;
  for (std::size_t block = 0; block < fits.size(); ++block) {
    replicates.row(block) = fits[block].estimate;
    for (std::size_t index = 0; index < fits[block].lost_values.size(); ++index)
      replicates(block, fits[block].lost_terms[index]) = fits[block].lost_values[index];
  }
  for (const auto column : replicates.colwise()) status.push_back(column.hasNaN() ? Status::refit_failed : Status::ok);
  const auto lose = [&](const std::vector<std::size_t>& terms) {
    for (const std::size_t term : terms) status[term] = Status::lost_with_block;
  };
  for (const Fit& fit : fits) {
    if (fit.status != Status::separated) lose(fit.lost_terms);
  }
  lose(lost);
  const auto blocks = static_cast<double>(fits.size());
  Matrix covariance = (blocks - 1) / blocks *
                      scatter(resampling.scaled_terms.empty() ? replicates : straightened(replicates, resampling));
  return {std::move(replicates), std::move(covariance), std::move(status)};
}

const Jackknife& jackknife_of(const Sample& sample, Estimator estimator) {
  return sample.once(
      [&] { return jackknife_over(resampling_of(sample, estimator, Partition::blocks), sample.lost_terms()); },
      static_cast<std::size_t>(resampled_as(estimator)));
}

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

}  // namespace bml
