#pragma once

#include "krige/covariance.hpp"
#include "likelihood/margin.hpp"
#include "linalg/matrix.hpp"

namespace bml {

// Turns the kriged working residual of a discrete family into the mean response at that place. Kriging is linear, and
// would give probabilities beyond 1. So it moves the index, by a regression on the rehearsal's trials.
class LocalMean {
 public:
  // What is known of a row: its index under the fit, its kriged working residual, and the kriging variance of that.
  struct Evidence {
    double index;
    double kriged;
    double gap;
  };
  struct Case {
    double response;
    Evidence evidence;
  };

  // `count` is the number of distinct rows among the cases. The margin must outlive this.
  LocalMean(const DiscreteMargin& margin, const Covariance& covariance, std::span<const Case> cases, double count);

  // Gives the index of the mean response, given the neighbors.
  double index(const Evidence& evidence) const { return evidence.index + terms_of(evidence).dot(coefficients_); }

 private:
  using Terms = Eigen::Vector4d;
  Terms terms_of(const Evidence& evidence) const;

  const DiscreteMargin& margin_;
  double sill_;
  double total_;
  Terms coefficients_{1, 0, 0, 0};
};

}  // namespace bml
