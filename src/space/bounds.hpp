#pragma once

#include <algorithm>
#include <limits>

#include "core/parallel.hpp"
#include "space/locations.hpp"

namespace bml {

// The box around some points.
class Bounds {
 public:
  void include(const Point2& point) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      low_[axis] = std::min(low_[axis], point[axis]);
      high_[axis] = std::max(high_[axis], point[axis]);
    }
  }

  void include(const Bounds& other) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      low_[axis] = std::min(low_[axis], other.low_[axis]);
      high_[axis] = std::max(high_[axis], other.high_[axis]);
    }
  }

  double low(std::size_t axis) const { return low_[axis]; }
  double high(std::size_t axis) const { return high_[axis]; }
  double side(std::size_t axis) const { return high_[axis] - low_[axis]; }

 private:
  static constexpr double far = std::numeric_limits<double>::max();
  Point2 low_{far, far};
  Point2 high_{-far, -far};
};

inline Bounds bounds_of(const std::vector<Point2>& points) {
  const auto of_chunk = [&](Chunk chunk) {
    Bounds part;
    for (std::size_t index = chunk.begin; index < chunk.end; ++index) part.include(points[index]);
    return part;
  };
  Bounds bounds;
  for (const Bounds& part : parallel_parts(points.size(), of_chunk)) bounds.include(part);
  return bounds;
}

}  // namespace bml
