// The paper's Theorem 2, which inverts only the diagonal of the information matrix and so understates the variance of
// psi. It is kept so that a study can show the harm.
#include "interval/symmetric.hpp"

namespace bml {
namespace {

Intervals build_fisher_diagonal(const IntervalTask& given) {
  std::vector<Term> terms(given.terms.begin(), given.terms.end());
  Matrix covariance = given.fit.covariance;
  for (std::size_t psi = 0; psi < terms.size(); ++psi) {
    if (terms[psi].name != "psi" || terms[psi].kind == Term::Kind::coefficient) continue;
    const double variance =
        covariance(psi, psi) / (1 + terms[psi].scale.contrasts * given.fit.estimate[psi] * given.fit.estimate[psi]);
    covariance.row(psi).setZero();
    covariance.col(psi).setZero();
    covariance(psi, psi) = variance;
    terms[psi].scale = Scale::linear;
  }
  IntervalTask task = given;
  task.terms = terms;
  return symmetric_intervals(task, covariance);
}

}  // namespace

IntervalSpec fisher_diagonal_interval() {
  return {.build = build_fisher_diagonal,
          .source = VarianceSource::pair_covariance,
          .standing = IntervalSpec::Standing::too_short};
}

}  // namespace bml
