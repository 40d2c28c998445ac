#include <set>

#include "diagnose/diagnostics.hpp"
#include "influence/influence_of.hpp"
#include "interval/task.hpp"
#include "method/methods.hpp"

namespace bml {

std::vector<ConleyRows> conley_by_cutoff(const Sample& sample) {
  const Options& options = sample.plan().options();
  std::vector<ConleyRows> curve;
  std::vector<Warning> unused;
  for (const Method method : options.methods) {
    if (method.interval != Interval::conley || fit_of(sample, method.estimator).status != Status::ok) continue;
    const std::vector<Term> terms = terms_of(method.estimator, options, sample.basis().names());
    for (const double cutoff : std::set(options.inference.cutoffs.begin(), options.inference.cutoffs.end())) {
      Options own = options;
      own.inference.cutoff = cutoff;
      const Plan plan = sample.plan().with_options(std::move(own));
      std::vector<Estimate> rows =
          spec_of(method.interval)
              .build({plan, method, fit_of(sample, method.estimator), influence_of(sample, method.estimator), terms,
                      options.inference.level, unused})
              .rows;
      rows.resize(sample.basis().columns());
      curve.push_back({cutoff, {method, std::move(rows)}});
    }
  }
  return curve;
}

}  // namespace bml
