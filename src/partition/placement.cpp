// This is Brandes and Pich's (2007) classical scaling of the distances from a few pivots. It uses only arithmetic and
// square roots, in a fixed order, since the last bits decide how the layout of a symmetric graph is turned.
#include "partition/placement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "space/bounds.hpp"

namespace bml {
namespace {

constexpr std::size_t pivot_count = 20;
constexpr Unit unreached = ~Unit{0};

using ByPivot = std::array<double, pivot_count>;

// Lists the units that can be reached from one, nearest first, and writes their steps from it over `unreached`.
std::vector<Unit> reach_from(const Adjacency& neighbors, Unit start, std::vector<Unit>& steps) {
  std::vector<Unit> order{start};
  steps[start] = 0;
  for (std::size_t next = 0; next < order.size(); ++next) {
    for (const Unit other : neighbors[order[next]]) {
      if (steps[other] != unreached) continue;
      steps[other] = steps[order[next]] + 1;
      order.push_back(other);
    }
  }
  return order;
}

double inner_product(const ByPivot& a, const ByPivot& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// The members' squared steps from each pivot, which is the member farthest from the earlier ones.
class PivotDistances {
 public:
  // `steps` is room for a number for each unit of the graph.
  PivotDistances(const Adjacency& neighbors, std::span<const Unit> members, std::vector<Unit>& steps) {
    std::vector<Unit> nearest(members.size(), unreached);
    for (std::size_t pivot = 0; pivot < pivot_count; ++pivot) {
      for (const Unit unit : members) steps[unit] = unreached;
      reach_from(neighbors, pivot == 0 ? members.back() : members[std::ranges::max_element(nearest) - nearest.begin()],
                 steps);
      squares_[pivot].resize(members.size());
      for (std::size_t index = 0; index < members.size(); ++index) {
        const Unit own = steps[members[index]];
        nearest[index] = std::min(nearest[index], own);
        means_[pivot] += squares_[pivot][index] = static_cast<float>(own) * static_cast<float>(own);
      }
      means_[pivot] /= static_cast<double>(members.size());
    }
  }

  // A member's row, centered over the members and over the pivots.
  ByPivot centered(std::size_t index) const {
    ByPivot row;
    for (std::size_t pivot = 0; pivot < pivot_count; ++pivot) row[pivot] = squares_[pivot][index] - means_[pivot];
    const double mean = std::accumulate(row.begin(), row.end(), 0.0) / pivot_count;
    for (double& value : row) value -= mean;
    return row;
  }

 private:
  std::array<std::vector<float>, pivot_count> squares_;
  ByPivot means_{};
};

// Finds the two leading eigenvectors of C'C by the power method. Each is scaled so that C v has the sum of squares of
// its singular value, which is in proportion to the layout's variance along that axis.
std::array<ByPivot, 2> leading_axes(const PivotDistances& distances, std::size_t members) {
  std::array<ByPivot, pivot_count> products{};
  for (std::size_t index = 0; index < members; ++index) {
    const ByPivot row = distances.centered(index);
    for (std::size_t first = 0; first < pivot_count; ++first) {
      for (std::size_t second = 0; second < pivot_count; ++second) products[first][second] += row[first] * row[second];
    }
  }
  std::array<ByPivot, 2> axes{};
  double least = 0;
  for (ByPivot& axis : axes) {
    for (std::size_t pivot = 0; pivot < pivot_count; ++pivot) axis[pivot] = 1 / static_cast<double>(1 + pivot);
    double value = HUGE_VAL;
    for (int round = 0; round < 200 && value > least; ++round) {
      ByPivot image;
      for (std::size_t pivot = 0; pivot < pivot_count; ++pivot) image[pivot] = inner_product(products[pivot], axis);
      value = std::sqrt(inner_product(image, image));
      for (std::size_t pivot = 0; pivot < pivot_count; ++pivot) axis[pivot] = value > least ? image[pivot] / value : 0;
    }
    if (!(value > least)) break;
    // A chain has no second axis, and this is then rounding.
    least = 1e-12 * value;
    for (std::size_t first = 0; first < pivot_count; ++first) {
      for (std::size_t second = 0; second < pivot_count; ++second)
        products[first][second] -= value * axis[first] * axis[second];
    }
    for (double& entry : axis) entry /= std::sqrt(std::sqrt(value));
  }
  return axes;
}

// Writes the places of one component's members, from the origin on, and returns their far corner.
Point2 lay_out(const Adjacency& neighbors, std::span<const Unit> members, std::vector<Unit>& steps,
               std::vector<Point2>& places) {
  const PivotDistances distances(neighbors, members, steps);
  const std::array<ByPivot, 2> axes = leading_axes(distances, members.size());
  const auto count = static_cast<double>(members.size());
  double squares = 0;
  for (std::size_t index = 0; index < members.size(); ++index) {
    const ByPivot row = distances.centered(index);
    places[members[index]] = {inner_product(row, axes[0]), inner_product(row, axes[1])};
    squares += squared_distance(places[members[index]], Point2{});
  }
  // The points of a square with this area have a mean squared distance of a sixth of it from the center.
  const double scale = squares > 0 ? count / std::sqrt(6 * squares) : 0;
  Bounds bounds;
  for (std::size_t index = 0; index < members.size(); ++index) {
    // Units that are equally far from all pivots, as in a clique, are set slightly apart so that they can be cut.
    Point2& place = places[members[index]];
    place = {scale * place[0] + 1e-3 * static_cast<double>(index) / count, scale * place[1]};
    bounds.include(place);
  }
  for (const Unit unit : members) places[unit] = {places[unit][0] - bounds.low[0], places[unit][1] - bounds.low[1]};
  return {bounds.side(0), bounds.side(1)};
}

// Gives out room in rows that fill a square.
class Shelves {
 public:
  explicit Shelves(double width) : width_(width) {}

  Point2 corner_for(Point2 sides) {
    if (next_[0] >= width_) next_ = {0, top_};
    const Point2 corner = next_;
    next_[0] += sides[0];
    top_ = std::max(top_, corner[1] + sides[1]);
    return corner;
  }

 private:
  double width_;
  Point2 next_{};
  double top_ = 0;
};

}  // namespace

Locations place_in_plane(const Adjacency& neighbors) {
  std::vector<Unit> linked;
  std::vector<Unit> islands;
  for (Unit unit = 0; unit < neighbors.size(); ++unit) (neighbors[unit].empty() ? islands : linked).push_back(unit);
  if (linked.empty()) linked.swap(islands);

  std::vector<Point2> places(neighbors.size());
  std::vector<Unit> steps(neighbors.size(), unreached);
  Shelves shelves(std::sqrt(static_cast<double>(linked.size())));
  for (const Unit start : linked) {
    if (steps[start] != unreached) continue;
    const std::vector<Unit> members = reach_from(neighbors, start, steps);
    const double side = std::sqrt(static_cast<double>(members.size()));
    // One that is under half of a tile is never cut.
    const bool is_small = members.size() < std::max<std::size_t>(3, linked.size() / 256);
    const Point2 sides = is_small ? Point2{side, side} : lay_out(neighbors, members, steps, places);
    const Point2 corner = shelves.corner_for({std::max(sides[0], side), std::max(sides[1], side)});
    for (const Unit unit : members) places[unit] = {places[unit][0] + corner[0], places[unit][1] + corner[1]};
  }
  // Blocks of islands alone would hold no pairs.
  for (std::size_t index = 0; index < islands.size(); ++index)
    places[islands[index]] = places[linked[index * linked.size() / islands.size()]];

  Points points;
  for (const Point2& place : places) {
    points.east.push_back(place[0]);
    points.north.push_back(place[1]);
  }
  return locate(points);
}

}  // namespace bml
