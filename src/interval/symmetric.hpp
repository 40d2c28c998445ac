#pragma once

#include <functional>

#include "interval/task.hpp"

namespace bml {

// The distribution that an estimate's error over its se is held against.
struct Pivot {
  double critical;
  std::function<double(double statistic)> p_value;
  double df = missing;
};

// estimate +- critical value x se on each term's scale, by the delta method, mapped back; and the combinations
// likewise.
Intervals pivot_intervals(const IntervalTask& task, const Matrix& covariance, const Pivot& pivot);

// The same with the Wald tests. The pivot is Student's t, or the normal where the reference has no degrees of freedom.
Intervals symmetric_intervals(const IntervalTask& task, const Matrix& covariance, Reference reference = {});

}  // namespace bml
