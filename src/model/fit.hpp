#pragma once

#include <utility>
#include <vector>

#include "bml/result.hpp"
#include "linalg/matrix.hpp"

namespace bml {

struct Fit {
  Status status = Status::ok;
  // Holds the coefficients, then the errors' parameters. Unidentified terms are missing; after other failures, all are.
  Vector estimate;
  // The coefficients that a singular fit cannot identify. The others are still estimated.
  std::vector<std::size_t> lost_terms;
  // Their values in one of the many solutions. A contrast that is identified is the same in all of them.
  std::vector<double> lost_values;

  static Fit failed(Status status, std::size_t terms) { return {status, Vector::Constant(terms, missing)}; }
  void lose(std::vector<std::size_t> terms) {
    lost_terms = std::move(terms);
    for (const std::size_t term : lost_terms) lost_values.push_back(std::exchange(estimate[term], missing));
    if (!lost_terms.empty()) status = Status::singular;
  }
};

// A fit with its model-based covariance.
struct ModelFit : Fit {
  Matrix covariance;
  double loglik = missing;
  // The degrees of freedom for t intervals from that covariance. They are missing if it is only asymptotic.
  double residual_df = missing;
};

// A fit to pairs, with its tests of psi = 0.
struct PairFit : ModelFit {
  std::size_t peaks = 0;
  PsiTests psi_statistics;
};

}  // namespace bml
