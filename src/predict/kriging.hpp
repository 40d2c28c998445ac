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

  // `rows` must outlive this object, and is empty for data without coordinates. A row's leverage is the share of its
  // own error that the absorbed fixed effects fitted.
  Kriging(const NearRows& rows, std::vector<double> residuals, const std::vector<double>& leverages, double level);

  double range() const { return model_.range; }
  double nugget() const { return model_.nugget; }

  // Predicts the residual at a point, with an interval. Without nearby rows it gives 0 and the residuals' quantiles.
  Guess at(const Point3& point, std::uint32_t group) const;

 private:
  struct Correlation {
    double range;
    double nugget;
  };
  // The kriging prediction, and its error variance as a share of the residual variance.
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
  // Each row's |z| and their mean, where z is the leave-one-out error divided by the square root of Kriged::share.
  std::vector<double> sizes_;
  double mean_size_ = 0;
  // The interval's quantiles of z / local_scale(). `alone_` has those of the residuals, for points with no neighbors.
  Guess tails_{};
  Guess alone_{};
};

}  // namespace bml
