#pragma once

#include <bit>
#include <span>
#include <vector>

#include "math/quad_math.hpp"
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
// ones index a table of lines.
class CovarianceTable {
 public:
  explicit CovarianceTable(Covariance covariance);

  const Covariance& covariance() const { return covariance_; }
  double sill() const { return sill_; }

  Quad at(Quad squares) const {
    squares = squares < least_ ? Quad{} + least_ : squares;
    squares = squares > most_ ? Quad{} + most_ : squares;
    const RealBits places =
        (reinterpret_cast<RealBits>(squares) - std::bit_cast<std::uint64_t>(least_)) >> fraction_bits;
    const Line& a = lines_[places[0]];
    const Line& b = lines_[places[1]];
    const Line& c = lines_[places[2]];
    const Line& d = lines_[places[3]];
    return Quad{a.level, b.level, c.level, d.level} + Quad{a.slope, b.slope, c.slope, d.slope} * squares;
  }

 private:
  // That leaves 128 lines for each doubling of the squared distance.
  static constexpr unsigned fraction_bits = 45;
  struct Line {
    double level;
    double slope;
  };

  Covariance covariance_;
  double sill_;
  double least_ = 1;
  double most_ = 1;
  std::vector<Line> lines_;
};

}  // namespace bml
