#pragma once

#include <vector>

#include "bml/result.hpp"
#include "estimate/basis.hpp"

namespace bml {

struct Fit {
  Status status = Status::ok;
  // The coefficients, then the parameters of the errors. Lost terms are missing; after any other failure, all are.
  Vector estimate;
  // The coefficients that a singular fit cannot identify. The others are still estimated.
  std::vector<std::size_t> lost_terms;

  static Fit failed(Status status, std::size_t terms) { return {status, Vector::Constant(terms, missing)}; }
  void lose(std::vector<std::size_t> terms) {
    lost_terms = std::move(terms);
    for (const std::size_t term : lost_terms) estimate[term] = missing;
    if (!lost_terms.empty()) status = Status::singular;
  }
};

// A fit with the covariance that its own model gives.
struct ModelFit : Fit {
  Matrix covariance;
  double loglik = missing;
};

struct PairFit : ModelFit {
  std::size_t peaks = 0;
  PsiTests psi_statistics;
};

// The bivariate marginal likelihood fit at its highest peak: the coefficients, sigma2 and psi.
Fit estimate_pairs(const Moments& moments, const Basis& basis);

// The same, with Fisher's covariance and the tests of psi = 0.
PairFit fit_pairs(const Moments& moments, const Basis& basis);

}  // namespace bml
