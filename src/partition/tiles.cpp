#include "partition/tiles.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"

namespace bml {
namespace {

constexpr std::size_t fewest_tiles = 8;
constexpr std::size_t least_units_a_tile = 6;

// Gives the n of tile_count(): the number of rows if at least half the links stay at one location, else of locations.
std::size_t units_to_tile(const Space& space, std::size_t locations) {
  if (locations == space.size() || !space.locations.has_coordinates()) return space.size();
  std::size_t within = 0;
  space.neighbors.each_pair([&](Pair edge) { within += space.locations.coincide(edge.first, edge.second) ? 1 : 0; });
  return 2 * within >= space.neighbors.pair_count() ? space.size() : locations;
}

// Counts distinct locations, and stops once there are enough for the most tiles.
std::size_t locations_up_to_enough(const Locations& locations) {
  std::size_t distinct = 1;
  for (Unit unit = 1; unit < locations.size() && distinct < most_tiles * least_units_a_tile; ++unit)
    distinct += locations.coincide(unit - 1, unit) ? 0 : 1;
  return distinct;
}

// A stray location would stretch the ranges of the tiles' models far beyond the map. So points are held within a box
// that reaches three times as far beyond the middle nine tenths of them as those span.
std::array<Point3, 2> reach_of_map(const Locations& locations) {
  std::array<Point3, 2> box{};
  double span = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<double> sample;
    for (Unit unit = 0; unit < locations.size(); unit += chunk_count(locations.size(), 2000))
      sample.push_back(locations.in_space(unit)[axis]);
    std::ranges::sort(sample);
    box[0][axis] = sample[sample.size() / 20];
    box[1][axis] = sample.rbegin()[static_cast<std::ptrdiff_t>(sample.size() / 20)];
    span = std::max(span, box[1][axis] - box[0][axis]);
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    box[0][axis] -= span > 0 ? 3 * span : HUGE_VAL;
    box[1][axis] += span > 0 ? 3 * span : HUGE_VAL;
  }
  return box;
}

}  // namespace

std::size_t tile_count(const Space& space) {
  const std::size_t locations = locations_up_to_enough(map_of(space));
  if (locations == most_tiles * least_units_a_tile) return most_tiles;
  return std::min({most_tiles, locations, units_to_tile(space, locations) / least_units_a_tile});
}

std::string_view obstacle_to_tiles(std::size_t units) {
  return units < fewest_tiles * least_units_a_tile ? "there are under 48 rows" : "";
}

std::string_view obstacle_to_tiles(const Space& space) {
  if (const std::string_view obstacle = obstacle_to_tiles(space.size()); !obstacle.empty()) return obstacle;
  if (tile_count(space) >= fewest_tiles) return "";
  return locations_up_to_enough(map_of(space)) < fewest_tiles ? "the rows are at under 8 locations"
                                                              : "the pairs join under 48 locations";
}

Tiles as_tiles(const Space& space, Blocks blocks) {
  const Locations& locations = map_of(space);
  Tiles tiles{std::move(blocks)};
  // Offsets from a tile's first unit keep their digits, and are exactly 0 in a tile of one location.
  struct Offsets {
    Point3 origin{};
    Point3 sum{};
    double squares = 0;
    double count = 0;
  };
  std::vector<Offsets> offsets(tiles.blocks.count);
  const std::array<Point3, 2> reach = reach_of_map(locations);
  for (Unit unit = 0; unit < locations.size(); ++unit) {
    Point3 point = locations.in_space(unit);
    for (std::size_t axis = 0; axis < 3; ++axis) point[axis] = std::clamp(point[axis], reach[0][axis], reach[1][axis]);
    Offsets& own =
        offsets[tiles.blocks.of_unit[space.locations.has_coordinates() ? unit : locations.row_of_unit[unit]]];
    if (own.count++ == 0) own.origin = point;
    for (std::size_t axis = 0; axis < 3; ++axis) own.sum[axis] += point[axis] - own.origin[axis];
    own.squares += squared_distance(point, own.origin);
  }
  for (const Offsets& own : offsets) {
    Point3& centroid = tiles.centroids.emplace_back(own.origin);
    for (std::size_t axis = 0; axis < 3; ++axis) centroid[axis] += own.sum[axis] / own.count;
    tiles.spreads.push_back(std::max(0.0, own.squares - squared_distance(own.sum, Point3{}) / own.count) / own.count);
  }
  return tiles;
}

}  // namespace bml
