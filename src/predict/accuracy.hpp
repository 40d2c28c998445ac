#pragma once

#include <vector>

#include "bml/result.hpp"

namespace bml {

// How one trial of the rehearsal went. The last two are missing under a discrete family.
struct TrialOutcome {
  double distance;
  double error;
  double plain_error;
  double is_covered = missing;
  double length = missing;
};

// The trials whose nearest fitted row is over `from` and at most `to` away. Both are missing for all trials together.
struct AccuracyClass {
  double from = missing;
  double to = missing;
  std::size_t trials = 0;
  double rmse = 0;
  double plain_rmse = 0;
  double coverage = 0;
  double length = 0;
};

// The classes end at 1, 3, 10, 30 and so on, and are followed by one of all trials.
std::vector<AccuracyClass> accuracy_by_distance(std::vector<TrialOutcome> outcomes);

}  // namespace bml
