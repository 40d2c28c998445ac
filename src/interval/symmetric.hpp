#pragma once

#include <functional>

#include "interval/task.hpp"

namespace bml {

// The reference distribution of the t statistic, (estimate - truth) / se.
struct Pivot {
  double critical;
  std::function<double(double statistic)> p_value;
  double df = missing;
};

// Forms estimate +- critical value x se on each term's scale (such as the log), by the delta method, and maps the
// limits back. Combinations of terms are treated likewise.
// `pivot_of` counts the terms first.
Intervals pivot_intervals(const IntervalTask& task, const Matrix& covariance,
                          const std::function<Pivot(std::size_t row)>& pivot_of);

// Builds those intervals and the Wald tests, with Student's t, or the normal if there are no degrees of freedom.
Intervals symmetric_intervals(const IntervalTask& task, const Matrix& covariance, Reference reference = {});

}  // namespace bml
