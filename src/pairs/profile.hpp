#pragma once

#include <vector>

#include "pairs/moments.hpp"

namespace bml {

// Rs and Rd: the residual sums of squares of the pairs' sums and of their differences.
struct ResidualSums {
  double sums;
  double differences;
};

// These give psi from Rs and Rd, and the variance ratio w from psi. `contrasts` is the group size less 1.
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
  // The ratio w must lie between exp(-24) and exp(24).
  static constexpr double largest_ratio = 26489122129.843472;

  explicit Profile(const Moments& moments);

  const Matrix& null_directions() const { return null_directions_; }
  double contrasts() const { return contrasts_; }
  // The response's total sum of squares, (S + D)yy.
  double total_squares() const { return total_squares_; }

  // The generalized least squares coefficients at the ratio w, (S + wD)xx^-1 (S + wD)xy.
  Vector coefficients(double ratio) const;
  ResidualSums residual_sums(double ratio) const;

 private:
  struct Axis {
    // This is Dxx along the axis. It lies in [0, 1], because the axis is scaled so that Sxx + Dxx = 1.
    double difference_share;
    // This is Dxe along the axis, with e the least-squares residuals. By the normal equations, Sxe = -Dxe.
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
