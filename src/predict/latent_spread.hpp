#pragma once

#include <span>
#include <vector>

#include "likelihood/margin.hpp"

namespace bml {

// Describes how far the true mean at a place may be from the predicted one, by a normal error in its index.
class LatentSpread {
 public:
  // Takes some rows' indices under the fit, and given their neighbors. The margin must outlive this.
  LatentSpread(const DiscreteMargin& margin, std::span<const double> fitted, std::span<const double> local);

  // Finds the error's sd at which the true means of those rows would have this variance, over that of a response.
  double sd_for(double pearson_variance) const;

  struct Moments {
    // The median of the true index, and the variance of the true mean.
    double center;
    double variance;
  };
  // The true mean must average to the one at this index.
  Moments around(double index, double sd) const;

 private:
  const DiscreteMargin& margin_;
  // The Pearson variance at each sd of an even grid.
  std::vector<double> variances_;
};

}  // namespace bml
