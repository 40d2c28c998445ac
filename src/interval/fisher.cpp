// The Wald interval from the Fisher information of one coding, which assumes that its pairs are independent.
#include "interval/symmetric.hpp"

namespace bml {
namespace {

Intervals build_fisher(const IntervalTask& task) { return symmetric_intervals(task, task.fit.covariance); }

}  // namespace

IntervalSpec fisher_interval() {
  return {.build = build_fisher,
          .source = VarianceSource::pair_covariance,
          .standing = IntervalSpec::Standing::needs_independent_pairs};
}

}  // namespace bml
