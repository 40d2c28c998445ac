#pragma once

#include <vector>

#include "neighbors/near_rows.hpp"

namespace bml {

// Predicts the residual at a new point from the 16 nearest, under the correlation (1 - nugget) exp(-distance / range).
// The range, the nugget and the intervals all come from predicting each residual from the others.
class Kriging {
 public:
  struct Guess {
    double value;
    double lower;
    double upper;
  };

  // The rows must outlive it; there may be none, for data without coordinates. A row's leverage is the share of its own
  // error that absorbed effects took.
  Kriging(const NearRows& rows, std::vector<double> residuals, const std::vector<double>& leverages, double level);

  double range() const { return model_.range; }
  double nugget() const { return model_.nugget; }

  // Where nothing is near: 0, with the residuals' own quantiles.
  Guess at(const Point3& point, std::uint32_t group) const;

 private:
  struct Correlation {
    double range;
    double nugget;
  };
  // The guess, and the share of the variance that it leaves.
  struct Kriged {
    double value;
    double share;
  };

  Kriged krige(const std::vector<NearRows::Hit>& near, Correlation model) const;
  Correlation best_correlation(double spacing) const;
  double local_scale(const std::vector<NearRows::Hit>& near) const;

  const NearRows& rows_;
  std::vector<double> residuals_;
  Correlation model_{0, 1};
  // |z| of each row, where z is its leave-one-out error over the root of its share; and their mean.
  std::vector<double> sizes_;
  double mean_size_ = 0;
  // The tail quantiles of z over its local scale.
  Guess tails_{};
  Guess alone_{};
};

}  // namespace bml
