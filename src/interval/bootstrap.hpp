#pragma once

#include <span>
#include <vector>

#include "interval/influence.hpp"
#include "model/terms.hpp"

namespace bml {

struct BootstrapIntervals {
  std::vector<Estimate> rows;
  Matrix covariance;
  // Over all terms, these are the fewest draws beyond a confidence limit, and the most draws that gave no estimate.
  double thinnest_tail;
  std::size_t failed_draws = 0;
};

BootstrapIntervals bootstrap_intervals(Interval kind, std::span<const Term> terms, const Vector& estimate,
                                       const BootstrapSample& sample, double level);

}  // namespace bml
