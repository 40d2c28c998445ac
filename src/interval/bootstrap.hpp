#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "interval/jackknife.hpp"
#include "model/terms.hpp"

namespace bml {

// Refits on blocks drawn with replacement, one row a draw: a block that is drawn m times adds m - 1 times its moments
// to the total. A term that a draw cannot estimate is missing there.
Matrix bootstrap_replicates(const Resampling& resampling, const StreamKey& key, const Options& options);

struct BootstrapSample {
  const Matrix& replicates;
  // The estimate that was resampled. Replicates are shifted from it to the estimate that gets the interval.
  const Vector& center;
  const Jackknife& jackknife;
};

struct BootstrapIntervals {
  std::vector<Estimate> rows;
  Matrix covariance;
  // The fewest draws that lie beyond a limit, and the most that a term with an interval lacks.
  double thinnest_tail;
  std::size_t failed_draws = 0;
};

BootstrapIntervals bootstrap_intervals(Interval kind, std::span<const Term> terms, const Vector& estimate,
                                       const BootstrapSample& drawn_fits, double level);

}  // namespace bml
