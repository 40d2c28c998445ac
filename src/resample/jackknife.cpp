#include "resample/jackknife.hpp"

#include "core/parallel.hpp"
#include "resample/intervals.hpp"

namespace bml {

Jackknife::Jackknife(const BlockMoments& moments, const Refit& refit, const std::vector<std::size_t>& lost) {
  std::vector<Fit> fits(moments.blocks.size());
  parallel_for(fits.size(), [&](std::size_t block) { fits[block] = refit(moments.without(block)); });

  replicates.resize(fits.size(), fits[0].estimate.size());
  for (std::size_t block = 0; block < fits.size(); ++block) replicates.row(block) = fits[block].estimate;
  for (const auto column : replicates.colwise()) status.push_back(column.hasNaN() ? Status::refit_failed : Status::ok);
  const auto lose = [&](const std::vector<std::size_t>& terms) {
    for (const std::size_t term : terms) {
      status[term] = Status::lost_with_block;
      replicates.col(term).setConstant(missing);
    }
  };
  for (const Fit& fit : fits) lose(fit.lost_terms);
  lose(lost);
  const auto blocks = static_cast<double>(fits.size());
  covariance = (blocks - 1) / blocks * scatter(replicates);
}

}  // namespace bml
