#pragma once

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "space/locations.hpp"

namespace bml {

// The smallest box around some points, in the plane or in space. It starts empty. Its distances are squared.
template <class Point>
struct BoxOf {
  static Point filled(double value) {
    Point point;
    point.fill(value);
    return point;
  }

  void include(const Point& point) { include(BoxOf{point, point}); }
  void include(const BoxOf& other) {
    for (std::size_t axis = 0; axis < low.size(); ++axis) {
      low[axis] = std::min(low[axis], other.low[axis]);
      high[axis] = std::max(high[axis], other.high[axis]);
    }
  }

  double side(std::size_t axis) const { return high[axis] - low[axis]; }

  double least_distance(const BoxOf& other) const {
    double sum = 0;
#pragma GCC unroll 3
    for (std::size_t axis = 0; axis < low.size(); ++axis) {
      const double gap = std::max(low[axis] - other.high[axis], other.low[axis] - high[axis]);
      // This is the positive part, without a branch.
      const double apart = (gap + std::abs(gap)) / 2;
      sum += apart * apart;
    }
    return sum;
  }

  double greatest_distance(const BoxOf& other) const {
    double sum = 0;
    for (std::size_t axis = 0; axis < low.size(); ++axis) {
      const double gap = std::max(other.high[axis] - low[axis], high[axis] - other.low[axis]);
      sum += gap * gap;
    }
    return sum;
  }

  Point low = filled(HUGE_VAL);
  Point high = filled(-HUGE_VAL);
};

using Bounds = BoxOf<Point2>;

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
