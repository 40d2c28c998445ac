// The textbook interval, from the covariance that a comparator such as ols has under its own model.
#include "interval/symmetric.hpp"

namespace bml {
namespace {

Intervals build_classical(const IntervalTask& task) {
  return symmetric_intervals(task, task.fit.covariance, {.residual_df = task.fit.residual_df});
}

}  // namespace

IntervalSpec classical_interval() { return {.build = build_classical, .source = VarianceSource::model_covariance}; }

}  // namespace bml
