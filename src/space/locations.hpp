#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "bml/graph.hpp"

namespace bml {

// A row's position in the library's own order, in which rows that are close in space are close in memory.
using Unit = std::uint32_t;

// Two units, the lower first.
struct Pair {
  Unit first;
  Unit second;
  auto operator<=>(const Pair&) const = default;
};

inline Pair ordered_pair(Unit a, Unit b) { return a < b ? Pair{a, b} : Pair{b, a}; }

using Point2 = std::array<double, 2>;
using Point3 = std::array<double, 3>;

template <class Point>
double squared_distance(const Point& a, const Point& b) {
  double sum = 0;
  for (std::size_t axis = 0; axis < a.size(); ++axis) sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return sum;
}

inline constexpr double earth_radius_km = 6371.0088;

// Where the units are. Units at one location are consecutive, in row order.
struct Locations {
  std::vector<Unit> row_of_unit;
  std::vector<Unit> unit_of_row;
  // Each unit's coordinates, if any. Geographic points are projected to km, which serves for blocks and order.
  std::vector<Point2> plane;
  // Geographic units also have their longitude and latitude as given, and a point on a sphere of the earth's radius.
  std::vector<Point2> degrees;
  std::vector<Point3> sphere;

  std::size_t size() const { return row_of_unit.size(); }
  bool has_coordinates() const { return !plane.empty(); }
  bool geographic() const { return !sphere.empty(); }
  bool coincide(Unit a, Unit b) const { return plane[a] == plane[b]; }
  // Gives a unit's point in three dimensions: on the sphere, or on the plane at height 0.
  Point3 in_space(Unit unit) const { return geographic() ? sphere[unit] : Point3{plane[unit][0], plane[unit][1], 0}; }
  // Counts the distinct locations, or gives 0 without coordinates.
  std::size_t distinct_count() const;
  double distance(Unit a, Unit b) const;
  // The straight line that spans a distance: itself on a plane, a chord on the sphere.
  double straight_line(double distance) const;
};

// Orders the points along a Hilbert curve.
Locations locate(const Points& points);

// A far outlier crowds the other points into a few cells of the Hilbert curve, where order says little of distance.
// This then orders the units along a curve over the ranks of their coordinates. Otherwise the result is empty.
std::vector<Unit> finer_order(const Locations& locations);

// Locations without coordinates, in a given order.
Locations in_order(std::vector<Unit> row_of_unit);

Locations in_row_order(std::size_t rows);

// Gives the length of the diagonal of the points' bounding box.
double map_diagonal(const Locations& locations);

// Converts a longitude and a latitude to a point on the sphere.
Point3 on_sphere(Point2 degrees);

void require_row_count(std::size_t rows);

}  // namespace bml
