#include "resample/jackknife.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "estimate/whitening.hpp"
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

std::vector<std::size_t> terms_lost_with_a_block(const BlockMoments& unit_moments, const Basis& basis) {
  const std::size_t k = basis.columns();
  std::vector<std::vector<std::size_t>> by_block(unit_moments.blocks.size());
  parallel_for(by_block.size(), [&](std::size_t block) {
    const Matrix rest = unit_moments.without(block).sums().topLeftCorner(k, k);
    // X'X is the identity, so this is nothing but rounding when the block held every row that is not 0.
    by_block[block] = basis.terms_along(rest.trace() < 1e-10 ? Matrix::Identity(k, k) : whiten(rest).null_directions);
  });
  std::vector<std::size_t> lost;
  for (const auto& terms : by_block) lost.insert(lost.end(), terms.begin(), terms.end());
  std::sort(lost.begin(), lost.end());
  lost.erase(std::unique(lost.begin(), lost.end()), lost.end());
  return lost;
}

}  // namespace bml
