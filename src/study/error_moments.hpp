#pragma once

#include "study/replication_setup.hpp"

namespace bml {

// Sums over units, and over pairs weighted by their codings, of the errors' second moments.
struct ErrorMoments {
  ErrorMoments& operator+=(const ErrorMoments& other) {
    units += other.units;
    unit_variance += other.unit_variance;
    pairs += other.pairs;
    paired_variance += other.paired_variance;
    paired_covariance += other.paired_covariance;
    return *this;
  }

  double units = 0;
  double unit_variance = 0;
  double pairs = 0;
  double paired_variance = 0;
  double paired_covariance = 0;
};

struct SetupMoments {
  ErrorMoments errors;
  double mean_pairs = 0;
};

// Where more than the errors is redrawn, they are summed over those draws too. The errors' are all 0 where the scenario
// has no use for them.
SetupMoments scenario_moments(const Scenario& scenario, const ReplicationSetup& base, double budget_bytes);

}  // namespace bml
