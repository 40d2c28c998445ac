#include "plan/border_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/fail.hpp"
#include "partition/blocks.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

Point2 halfway(const Locations& map, Unit a, Unit b) {
  if (!map.geographic()) return {(map.plane[a][0] + map.plane[b][0]) / 2, (map.plane[a][1] + map.plane[b][1]) / 2};
  Point3 sum{};
  for (std::size_t axis = 0; axis < 3; ++axis) sum[axis] = map.sphere[a][axis] + map.sphere[b][axis];
  constexpr double degrees = 180 / std::numbers::pi;
  return {degrees * std::atan2(sum[1], sum[0]), degrees * std::atan2(sum[2], std::hypot(sum[0], sum[1]))};
}

// Without coordinates, the points serve only for blocks and tiles.
Graph graph_of_stacked(const Points& points, bool has_coordinates) {
  std::vector<Link> twins;
  twins.reserve(points.east.size() / 2);
  for (std::size_t row = 0; row < points.east.size(); row += 2) twins.push_back({row, row + 1});
  if (has_coordinates) return linked_neighbors(points, twins);
  const Graph graph = linked_neighbors(points.east.size(), twins);
  const Space& space = Space::of(graph);
  space.placement->get([&] {
    Points by_unit;
    for (const Unit row : space.locations.row_of_unit) {
      by_unit.east.push_back(points.east[row]);
      by_unit.north.push_back(points.north[row]);
    }
    return locate(by_unit);
  });
  return graph;
}

}  // namespace

BorderPairs::BorderPairs(const Graph& graph, std::span<const std::uint32_t> region_of_row)
    : stacked(stack(Space::of(graph), region_of_row)) {}

Graph BorderPairs::stack(const Space& space, std::span<const std::uint32_t> region_of_row) {
  if (region_of_row.size() != space.size() || std::ranges::max(region_of_row) >= space.size())
    fail("the regions of a border design must have one number a row, from 0 to {}.", space.size() - 1);
  const std::vector<Unit>& row_of = space.locations.row_of_unit;
  // Each has its two regions, its period and its two rows.
  std::vector<std::array<std::uint32_t, 5>> found;
  space.neighbors.each_pair([&](Pair edge) {
    const auto [first, second] = std::minmax({std::pair(region_of_row[row_of[edge.first]], row_of[edge.first]),
                                              std::pair(region_of_row[row_of[edge.second]], row_of[edge.second])});
    if (first.first != second.first)
      found.push_back({first.first, second.first, space.panel ? space.panel->period_of_slot[edge.first] : 0,
                       first.second, second.second});
  });
  if (found.empty()) {
    fail("model.border gives no border: {}.",
         std::ranges::min(region_of_row) == std::ranges::max(region_of_row)
             ? "its column has one value in the rows used. Name a column of regions"
             : "no two neighbors differ in its column. Name a column of regions that touch, or link more distant "
               "neighbors");
  }
  std::ranges::sort(found);

  const Space& units = space.units();
  const Locations& map = map_of(units);
  Points middles{.geographic = map.geographic()};
  std::vector<Pair> of_units;
  for (std::size_t pair = 0; pair < found.size(); ++pair) {
    const auto [low, high, period, first, second] = found[pair];
    const bool starts_border = borders.empty() || borders.back().regions != std::array{low, high};
    if (starts_border) borders.push_back({{low, high}, {pair}});
    if (starts_border || period != found[pair - 1][2]) borders.back().starts.push_back(pair);
    borders.back().starts.back() = pair + 1;
    rows.insert(rows.end(), {first, second});
    const auto unit_of = [&](Unit row) {
      const Unit slot = space.locations.unit_of_row[row];
      return space.panel ? space.panel->unit_of_slot[slot] : slot;
    };
    const auto on_map = [&](Unit unit) { return units.locations.has_coordinates() ? unit : map.unit_of_row[unit]; };
    const Point2 middle = halfway(map, on_map(unit_of(first)), on_map(unit_of(second)));
    middles.east.insert(middles.east.end(), 2, middle[0]);
    middles.north.insert(middles.north.end(), 2, middle[1]);
    of_units.push_back(
        ordered_pair(units.locations.row_of_unit[unit_of(first)], units.locations.row_of_unit[unit_of(second)]));
  }
  std::ranges::sort(of_units);
  of_units.erase(std::unique(of_units.begin(), of_units.end()), of_units.end());
  for (const Pair pair : of_units) links.push_back({pair.first, pair.second});
  return graph_of_stacked(middles, units.locations.has_coordinates());
}

}  // namespace bml
