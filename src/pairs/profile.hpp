#pragma once

#include <vector>

#include "pairs/moments.hpp"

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
// This is that regression for any ratio w = (1 + (m - 1) psi) / (1 - psi) of the two. As w changes, the coefficients
// move from those of least squares within a few axes, along which Sxx and Dxx are both diagonal. So each ratio costs
// next to nothing. Directions that the pairs cannot identify are left out.
class Profile {
 public:
  // The ratios that it serves lie between exp(-24) and exp(24).
  static constexpr double largest_ratio = 26489122129.843472;

  explicit Profile(const Moments& moments);

  const Matrix& null_directions() const { return null_directions_; }
  double contrasts() const { return contrasts_; }
  // (S + D)yy.
  double total_squares() const { return total_squares_; }

  // (S + wD)xx^-1 (S + wD)xy.
  Vector coefficients(double ratio) const;
  ResidualSums residual_sums(double ratio) const;

 private:
  struct Axis {
    // Dxx along the axis, in [0, 1]; Sxx is the rest of 1.
    double difference_share;
    // Dxe, for the least-squares residuals e. Sxe is its negative.
    double pull;

    double slope(double ratio) const { return (ratio - 1) * pull / (1 - difference_share + ratio * difference_share); }
  };

  double contrasts_;
  double total_squares_;
  Vector least_squares_;
  ResidualSums of_least_squares_{};
  Matrix directions_;
  std::vector<Axis> axes_;
  Matrix null_directions_;
};

}  // namespace bml
