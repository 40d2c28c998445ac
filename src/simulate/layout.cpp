#include "simulate/layout.hpp"

#include <cmath>

#include <boost/random/normal_distribution.hpp>

#include "space/locations.hpp"

namespace bml {
namespace {

template <class Place>
Points placed(std::size_t size, Place place) {
  Points points;
  for (std::size_t row = 0; row < size; ++row) {
    const Point2 point = place(row);
    points.east.push_back(point[0]);
    points.north.push_back(point[1]);
  }
  return points;
}

Point2 whole_point(std::size_t column, std::size_t row) {
  return {static_cast<double>(column + 1), static_cast<double>(row + 1)};
}

// Points that would leave the square come back in on the other side, so that it keeps one point per unit area.
Points clustered_points(const Layout& layout, double side, RandomStream& random) {
  const Points centers = placed(layout.clusters, [&](std::size_t) {
    return Point2{side * random.uniform(), side * random.uniform()};
  });
  boost::random::normal_distribution<double> offset(0, layout.cluster_sd);
  const auto near = [&](double center) {
    const double value = center + offset(random);
    return value - side * std::floor(value / side);
  };
  return placed(layout.size, [&](std::size_t) {
    const std::size_t cluster = random.below(layout.clusters);
    return Point2{near(centers.east[cluster]), near(centers.north[cluster])};
  });
}

}  // namespace

Points layout_points(const Layout& layout, const StreamKey& key) {
  RandomStream random(key);
  const double side = std::sqrt(static_cast<double>(layout.size));
  switch (layout.type) {
    case Layout::Type::lattice:
      return placed(layout.size,
                    [&](std::size_t row) { return whole_point(row % layout.columns, row / layout.columns); });
    case Layout::Type::uniform:
      return placed(layout.size, [&](std::size_t) { return Point2{side * random.uniform(), side * random.uniform()}; });
    case Layout::Type::clustered: return clustered_points(layout, side, random);
    case Layout::Type::pairs: {
      // Dominoes on a square grid, one cell apart.
      const auto across = static_cast<std::size_t>(std::ceil(side / std::sqrt(3.0)));
      return placed(layout.size, [&](std::size_t row) {
        return whole_point(3 * (row / 2 % across) + row % 2, 2 * (row / 2 / across));
      });
    }
    case Layout::Type::file: break;
  }
  return layout.given->points;
}

Graph layout_graph(const Points& points, const LayoutNeighbors& neighbors) {
  if (neighbors.given) return *neighbors.given;
  if (neighbors.rule.type != NeighborRule::Type::pairs)
    return point_neighbors(
        points, neighbors.rule,
        {.min_distance = neighbors.min_distance, .directed = neighbors.rule.directed, .values = neighbors.rule.values});
  std::vector<Link> links;
  for (std::size_t row = 0; row + 1 < points.east.size(); row += 2) links.push_back({row, row + 1});
  return linked_neighbors(points, links);
}

}  // namespace bml
