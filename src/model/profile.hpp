#pragma once

#include <vector>

#include "model/moments.hpp"

namespace bml {

// Rs and Rd: the residual sums of squares of the pairs' sums and of their differences.
struct ResidualSums {
  double sums;
  double differences;
};

// psi from them, and w from psi, for groups with so many contrasts.
inline double correlation_of(ResidualSums residuals, double contrasts) {
  return (residuals.sums - residuals.differences / contrasts) / (residuals.sums + residuals.differences);
}
inline double variance_ratio(double psi, double contrasts) { return (1 + contrasts * psi) / (1 - psi); }

// Sums and differences of a pair's errors are independent, so the likelihood is a regression with two variances.
// This is that regression for any ratio w = (1 + (m - 1) psi) / (1 - psi) of the two. Sxx and Dxx are diagonalized
// together, so each ratio costs O(k). Directions that the pairs cannot identify are left out.
class Profile {
 public:
  explicit Profile(const Moments& moments);

  const Matrix& null_directions() const { return null_directions_; }
  double contrasts() const { return contrasts_; }
  // (S + D)yy.
  double total_squares() const { return response_.sums + response_.differences; }

  // (S + wD)xx^-1 (S + wD)xy.
  Vector coefficients(double ratio) const;
  ResidualSums residual_sums(double ratio) const;
  // Columns V with V'(S + D)xx V = I that span the directions in which x differs within pairs, or those in which it
  // does not.
  Matrix directions_within_pairs(bool varying) const;
  // F with FF' = (S + wD)xx^-1.
  Matrix inverse_root(double ratio) const;

 private:
  struct Axis {
    // Dxx along the axis, in [0, 1]; Sxx is the rest of 1.
    double difference_share;
    double sum_xy;
    double difference_xy;

    double weight(double ratio) const { return 1 - difference_share + ratio * difference_share; }
    double slope(double ratio) const { return (sum_xy + ratio * difference_xy) / weight(ratio); }
  };

  double contrasts_;
  Matrix directions_;
  Matrix null_directions_;
  std::vector<Axis> axes_;
  ResidualSums response_{};
};

}  // namespace bml
