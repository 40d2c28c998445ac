#pragma once

#include "interval/joint_tests.hpp"
#include "interval/task.hpp"

namespace bml {

// estimate +- critical value x se on each term's scale, by the delta method, mapped back; and the Wald tests.
// The critical value is Student's, or the normal one where the reference has no degrees of freedom.
Intervals symmetric_intervals(const IntervalTask& task, const Matrix& covariance, Reference reference = {});

}  // namespace bml
