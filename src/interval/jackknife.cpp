// The delete-one-block jackknife, with Student's t on one degree of freedom fewer than there are blocks.
#include "interval/symmetric.hpp"

namespace bml {
namespace {

Intervals build_jackknife(const IntervalTask& task) {
  const Jackknife& jackknife = task.influence.jackknife();
  Intervals built =
      symmetric_intervals(task, jackknife.covariance, {.blocks = static_cast<double>(jackknife.replicates.rows())});
  for (std::size_t term = 0; term < task.terms.size(); ++term) built.rows[term].status = jackknife.status[term];
  return built;
}

}  // namespace

IntervalSpec jackknife_interval() { return {.build = build_jackknife, .source = VarianceSource::blocks}; }

}  // namespace bml
