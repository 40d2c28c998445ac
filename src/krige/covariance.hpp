#pragma once

#include <span>
#include <vector>

#include "krige/kriging_system.hpp"
#include "neighbors/near_rows.hpp"

namespace bml {

// Shortens distances along the grain of a map, the direction in which values change most slowly.
struct Stretch {
  Point3 apply(Point3 offset) const {
    const double along = (offset[0] * grain[0] + offset[1] * grain[1] + offset[2] * grain[2]) * (1 - 1 / ratio);
    for (std::size_t axis = 0; axis < 3; ++axis) offset[axis] -= along * grain[axis];
    return offset;
  }

  // A unit vector, and its angle in degrees from east toward north.
  Point3 grain{};
  double angle = 0;
  double ratio = 1;
};

// Two rows have the covariance of a field, the sum over the parts of sill exp(-distance / range). Each row also has
// noise of its own, with the variance nugget + weighted_nugget / weight.
struct Covariance {
  struct Part {
    double sill;
    double range;
  };

  double field_at(double distance) const;
  double noise(double weight) const { return nugget + weighted_nugget / weight; }

  double nugget = 0;
  double weighted_nugget = 0;
  std::vector<Part> parts{};
  Stretch stretch{};
};

// Fits the covariance to the squared differences of pairs at every scale. `weights` may be empty.
Covariance fit_covariance(const PlacedRows& places, std::span<const double> values, std::span<const double> weights);

struct Variogram;
// Fits one that is the same in all directions, with ranges up to the width of the map.
Covariance fit_without_grain(const Variogram& variogram, bool has_weights);

// The field's covariance, to be looked up by squared distance.
class CovarianceTable {
 public:
  explicit CovarianceTable(Covariance covariance);

  const Covariance& covariance() const { return covariance_; }
  double sill() const { return sill_; }
  CovarianceLines lines() const { return {least_, most_, lines_.data()}; }

 private:
  Covariance covariance_;
  double sill_;
  double least_ = 1;
  double most_ = 1;
  std::vector<double> lines_;
};

}  // namespace bml
