#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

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

// Looks the field's covariance up by squared distance. The bits of a double rise with its logarithm, so the leading
// ones index a table, and the others interpolate in it.
class CovarianceTable {
 public:
  explicit CovarianceTable(const Covariance& covariance);

  double operator()(double squared_distance) const {
    const std::uint64_t bits = std::clamp(std::bit_cast<std::uint64_t>(squared_distance), first_, last_) - first_;
    const double* entry = values_.data() + (bits >> fraction_bits);
    const auto fraction = static_cast<std::int64_t>(bits & (step - 1));
    return entry[0] + (entry[1] - entry[0]) * (static_cast<double>(fraction) / step);
  }

 private:
  // That leaves 128 entries for each doubling of the squared distance.
  static constexpr unsigned fraction_bits = 45;
  static constexpr std::uint64_t step = std::uint64_t{1} << fraction_bits;

  std::uint64_t first_ = 0;
  std::uint64_t last_ = 0;
  std::vector<double> values_;
};

}  // namespace bml
