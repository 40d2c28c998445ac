#include "space/locations.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <tuple>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "space/bounds.hpp"
#include "space/place_sort.hpp"

namespace bml {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;

void validate(const Points& points) {
  require_row_count(points.east.size());
  if (points.east.size() != points.north.size()) {
    fail("there are {} east and {} north coordinates. Give one of each a row.", points.east.size(),
         points.north.size());
  }
  parallel_each(points.east.size(), [&](std::size_t row) {
    const double east = points.east[row];
    const double north = points.north[row];
    if (!(std::abs(east) < 1e100 && std::abs(north) < 1e100)) {
      fail("row {}: ({}, {}) is not a usable location. Correct or drop the row.", row + 1, east, north);
    }
    if (points.geographic && (std::abs(north) > 90 || std::abs(east) > 360)) {
      fail("row {}: ({}, {}) is not a longitude and a latitude. Is their order swapped?", row + 1, east, north);
    }
  });
}

// Gives each place a single longitude: in [-180, 180), and 0 at the poles.
double canonical_longitude(double longitude, double latitude) {
  if (std::abs(latitude) == 90) return 0;
  return longitude >= 180 ? longitude - 360 : longitude < -180 ? longitude + 360 : longitude;
}

// A sinusoidal projection around the mean longitude, so that data across the date line stays in one piece.
std::vector<Point2> project(const Points& points) {
  auto plane = mapped_vector<Point2>(points.east.size());
  if (!points.geographic) {
    parallel_each(plane.size(), [&](std::size_t row) { plane[row] = {points.east[row], points.north[row]}; });
    return plane;
  }
  double sines = 0;
  double cosines = 0;
  for (const double longitude : points.east) {
    sines += std::sin(longitude * radians_per_degree);
    cosines += std::cos(longitude * radians_per_degree);
  }
  const double meridian = std::atan2(sines, cosines) / radians_per_degree;
  constexpr double km_per_degree = earth_radius_km * radians_per_degree;
  parallel_each(plane.size(), [&](std::size_t row) {
    const double latitude = points.north[row];
    const double offset = std::remainder(canonical_longitude(points.east[row], latitude) - meridian, 360);
    plane[row] = {km_per_degree * offset * std::cos(latitude * radians_per_degree), km_per_degree * latitude};
  });
  return plane;
}

constexpr unsigned curve_levels = 31;

// Four levels of the Hilbert curve at once. From a square's turn (1: transposed, 2: reversed) and four bits each of x
// and y, this gives the smaller square's turn and eight bits of its position.
constexpr auto curve_steps = [] {
  std::array<std::uint16_t, 1024> steps{};
  for (unsigned entry = 0; entry < steps.size(); ++entry) {
    unsigned turn = entry >> 8U;
    unsigned position = 0;
    for (unsigned level = 4; level-- > 0;) {
      const unsigned x = ((entry >> (4 + level)) & 1U) ^ (turn >> 1U);
      const unsigned y = ((entry >> level) & 1U) ^ (turn >> 1U);
      const unsigned right = (turn & 1U) != 0 ? y : x;
      const unsigned up = (turn & 1U) != 0 ? x : y;
      position = (position << 2U) | ((3 * right) ^ up);
      // In the lower quadrants the curve is transposed, and in the lower right also reversed.
      if (up == 0) turn ^= 1 + 2 * right;
    }
    steps[entry] = (turn << 8U) | position;
  }
  return steps;
}();

std::uint64_t curve_position(std::uint32_t x, std::uint32_t y) {
  std::uint64_t position = 0;
  // The 32nd level is always the lower left, which undoes this transposition.
  unsigned step = 1U << 8U;
  for (int shift = 28; shift >= 0; shift -= 4) {
    step = curve_steps[(step & 0x300U) | (((x >> shift) & 15U) << 4U) | ((y >> shift) & 15U)];
    position = (position << 8U) | (step & 0xFFU);
  }
  return position;
}

std::vector<Unit> curve_order(const std::vector<Point2>& plane) {
  const Bounds bounds = bounds_of(plane);
  const double side = std::max({bounds.side(0), bounds.side(1), 1e-200});
  const auto cell = [&](const Point2& point, std::size_t axis) {
    return static_cast<std::uint32_t>((point[axis] - bounds.low[axis]) / side * ((1U << curve_levels) - 1));
  };
  auto places = mapped_vector<Place>(plane.size());
  parallel_each(plane.size(), [&](std::size_t row) {
    places[row] = {curve_position(cell(plane[row], 0), cell(plane[row], 1)), static_cast<Unit>(row)};
  });
  sort_by_position(places, [&](Unit a, Unit b) { return std::tie(plane[a], a) < std::tie(plane[b], b); });
  auto rows = mapped_vector<Unit>(plane.size());
  parallel_each(rows.size(), [&](std::size_t unit) { rows[unit] = places[unit].row; });
  return rows;
}

// Whether hundreds of units in a row, and at more than one location, are within a cell of the curve.
bool has_crowded_cell(const std::vector<Point2>& plane) {
  constexpr std::size_t crowd = 256;
  const Bounds bounds = bounds_of(plane);
  const double cell = std::max(bounds.side(0), bounds.side(1)) / (1U << curve_levels);
  for (std::size_t unit = crowd; unit < plane.size(); unit += crowd) {
    const double squared = squared_distance(plane[unit - crowd], plane[unit]);
    if (squared > 0 && squared < 2 * cell * cell) return true;
  }
  return false;
}

}  // namespace

std::size_t Locations::distinct_count() const {
  return parallel_count(plane.size(), [&](Unit unit) { return unit == 0 || !coincide(unit - 1, unit); });
}

double Locations::distance(Unit a, Unit b) const {
  if (!geographic()) return std::hypot(plane[a][0] - plane[b][0], plane[a][1] - plane[b][1]);
  const double chord =
      std::hypot(sphere[a][0] - sphere[b][0], sphere[a][1] - sphere[b][1], sphere[a][2] - sphere[b][2]);
  return 2 * earth_radius_km * std::asin(std::min(1.0, chord / (2 * earth_radius_km)));
}

double Locations::straight_line(double distance) const {
  if (!geographic()) return distance;
  return 2 * earth_radius_km * std::sin(std::min(std::numbers::pi / 2, distance / (2 * earth_radius_km)));
}

double map_diagonal(const Locations& locations) {
  const Bounds bounds = bounds_of(locations.plane);
  return std::hypot(bounds.side(0), bounds.side(1));
}

Point3 on_sphere(Point2 degrees) {
  const double longitude = canonical_longitude(degrees[0], degrees[1]) * radians_per_degree;
  const double latitude = degrees[1] * radians_per_degree;
  const double ring = earth_radius_km * std::cos(latitude);
  return {ring * std::cos(longitude), ring * std::sin(longitude), earth_radius_km * std::sin(latitude)};
}

void require_row_count(std::size_t rows) {
  if (rows < 2 || rows > limits::rows) {
    fail("the data has {}. bml needs from 2 to {}.", counted(rows, "row"), grouped(limits::rows));
  }
}

Locations in_order(std::vector<Unit> row_of_unit) {
  Locations locations{.row_of_unit = std::move(row_of_unit)};
  resize_mapped(locations.unit_of_row, locations.size());
  parallel_each(locations.size(), [&](std::size_t unit) { locations.unit_of_row[locations.row_of_unit[unit]] = unit; });
  return locations;
}

Locations in_row_order(std::size_t rows) {
  require_row_count(rows);
  std::vector<Unit> order(rows);
  std::iota(order.begin(), order.end(), 0);
  return in_order(std::move(order));
}

Locations locate(const Points& points) {
  validate(points);
  const std::vector<Point2> plane = project(points);
  Locations locations = in_order(curve_order(plane));
  resize_mapped(locations.plane, plane.size());
  parallel_each(plane.size(), [&](std::size_t unit) { locations.plane[unit] = plane[locations.row_of_unit[unit]]; });
  if (!points.geographic) return locations;

  resize_mapped(locations.degrees, plane.size());
  resize_mapped(locations.sphere, plane.size());
  parallel_each(plane.size(), [&](std::size_t unit) {
    const Unit row = locations.row_of_unit[unit];
    locations.degrees[unit] = {points.east[row], points.north[row]};
    locations.sphere[unit] = on_sphere(locations.degrees[unit]);
  });
  return locations;
}

std::vector<Unit> finer_order(const Locations& locations) {
  const std::vector<Point2>& plane = locations.plane;
  if (!has_crowded_cell(plane)) return {};
  std::vector<Point2> ranks(plane.size());
  for (std::size_t axis = 0; axis < 2; ++axis) {
    std::vector<double> sorted(plane.size());
    parallel_each(plane.size(), [&](Unit unit) { sorted[unit] = plane[unit][axis]; });
    std::ranges::sort(sorted);
    parallel_each(plane.size(), [&](Unit unit) {
      ranks[unit][axis] = static_cast<double>(std::ranges::lower_bound(sorted, plane[unit][axis]) - sorted.begin());
    });
  }
  return curve_order(ranks);
}

}  // namespace bml
