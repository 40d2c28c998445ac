#pragma once

#include <optional>

#include "interval/task.hpp"
#include "model/hypothesis.hpp"
#include "sample/sample.hpp"

// What every interval's rows go through, so that none claims more than the data can tell.
namespace bml {

// One method's rows in the making: those of its terms, and then those of its task's combinations.
struct MethodRows {
  // Takes the se, the limits and the test from a row, and says why.
  void withhold(std::size_t row, Status status);
  // Makes a row's interval reach at least this far to each side, on its scale, and its p-value at least this large.
  void widen(std::size_t row, double half_width, double p_value);
  // Gives a row's derivative in the coefficients.
  Vector gradient_in_coefficients(std::size_t row) const;

  const Sample& sample;
  const IntervalTask& task;
  // The task's interval, or the one that stands in for it, and the parts of the map that it deletes, if any.
  Interval interval;
  std::optional<Partition> partition;
  std::vector<Estimate> rows;
  // The factor by which each row's se has grown since the interval gave it. It is missing where the row has none.
  Vector stretches;
  // The sum of the coefficients' covariances by the jackknife over each of the frame's clusterings and over its
  // regions, where those count.
  Matrix cluster_covariance{};
  // The most that widen() has asked of each row, over the width that the interval gave it.
  Vector floors = Vector::Zero(std::ssize(rows));
};

// Withholds the intervals of functions that are lost with a block, and of whatever rests on one patch. Widens those
// that rest on a few places.
void allow_for_few_places(MethodRows& method);

// Widens `adaptive` and `jackknife` to the jackknife over each of the frame's clusterings, where that gives an se.
void allow_for_clusters(MethodRows& method);

// In a border design, widens the intervals on blocks and tiles for shocks to whole regions.
void allow_for_region_shocks(MethodRows& method);

// Replaces the delta method's limits and p-values by those from inverting the interval's tests: for functions that are
// not linear, and with instruments for the coefficients too. `covariance` is the interval's.
void invert_tests(MethodRows& method, const Matrix& covariance);

}  // namespace bml
