#include "partition/blocks.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "partition/bisection.hpp"
#include "space/bounds.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"

namespace bml::test {

TEST_CASE("Blocks are cut across the longer side, with ties by row") {
  // 6 wide and 2 high: three blocks of 2 x 2.
  const Graph graph =
      nearest_neighbors({{0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5}, {0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1}}, 2);
  const auto by_row = [&](std::size_t count) {
    const Blocks blocks = compact_blocks(Space::of(graph), count);
    std::vector<std::uint32_t> labels;
    for (const Unit unit : Space::of(graph).locations.unit_of_row) labels.push_back(blocks.of_unit[unit]);
    return labels;
  };
  CHECK(by_row(3) == std::vector<std::uint32_t>{0, 0, 1, 1, 2, 2, 0, 0, 1, 1, 2, 2});
  CHECK(by_row(4) == std::vector<std::uint32_t>{0, 0, 1, 2, 2, 3, 0, 1, 1, 2, 3, 3});
  CHECK(default_block_count(100) == 6);
  CHECK(default_block_count(25'357) == 29);
}

TEST_CASE("Blocks are equal and compact, with coordinates and without") {
  const Graph located = nearest_neighbors(scattered_points(5000, 1), 6);
  std::vector<Link> links;
  for (const Pair edge : Space::of(located).neighbors.pairs()) links.push_back({edge.first, edge.second});
  const Graph graph = GENERATE(true, false) ? located : linked_neighbors(5000, links);
  const Blocks blocks = compact_blocks(Space::of(graph), 17);
  REQUIRE(blocks.count == 17);
  for (std::uint32_t block = 0; block < 17; ++block) {
    CHECK_THAT(std::count(blocks.of_unit.begin(), blocks.of_unit.end(), block), WithinAbs(5000 / 17.0, 3));
  }
  const auto crosses = [&](Pair edge) { return blocks.of_unit[edge.first] != blocks.of_unit[edge.second]; };
  CHECK(std::ranges::count_if(Space::of(graph).neighbors.pairs(), crosses) < 0.1 * graph.edge_count());
}

TEST_CASE("A cut of many points falls where sorting puts it") {
  Points points = scattered_points(5000, 2);
  const double step = GENERATE(1e-9, 1.0, 40.0);
  for (double& east : points.east) east = 3 * step * std::floor(east / step);
  std::vector<std::size_t> rows(5000);
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(),
                   [&](std::size_t a, std::size_t b) { return points.east[a] < points.east[b]; });
  const Graph graph = nearest_neighbors(points, 1);
  const Blocks blocks = compact_blocks(Space::of(graph), 3);
  for (std::size_t rank = 0; rank < rows.size(); ++rank)
    REQUIRE((blocks.of_unit[Space::of(graph).locations.unit_of_row[rows[rank]]] == 0) == (rank < 5000 / 3));
}

TEST_CASE("Among many islands, every block gets its share of the linked units") {
  std::vector<Link> links;
  for (std::size_t row = 1; row < 600; ++row) links.push_back({row - 1, row});
  const Graph graph = linked_neighbors(30'000, links);
  const Space& space = Space::of(graph);
  CHECK(count_pieces(space).linked == 1);
  CHECK(count_pieces(space).islands == 29'400);
  const Blocks blocks = compact_blocks(space, 6);
  std::vector<std::size_t> linked(6);
  for (Unit unit = 0; unit < space.size(); ++unit)
    linked.at(blocks.of_unit[unit]) += space.neighbors[unit].empty() ? 0 : 1;
  for (std::uint32_t block = 0; block < 6; ++block) {
    CHECK_THAT(linked[block], WithinAbs(100, 3));
    CHECK_THAT(std::count(blocks.of_unit.begin(), blocks.of_unit.end(), block), WithinAbs(5000, 4));
  }
}

TEST_CASE("Blocks are those of sorting all rows at each cut") {
  // Rounding gives ties along an axis, and then rows at one location.
  const double step = GENERATE(1e-9, 0.5, 4.0);
  Points points = scattered_points(5000, 1);
  for (std::vector<double>* axis : {&points.east, &points.north}) {
    const double most = std::ranges::max(*axis);
    for (double& value : *axis) value = std::round(100 * std::pow(value / most, 2) / step) * step;
  }
  const Locations locations = locate(points);
  std::map<Point2, Unit> first_rows;
  for (Unit unit = 0; unit < locations.size(); ++unit)
    first_rows.emplace(locations.plane[unit], locations.row_of_unit[unit]);

  std::vector<std::uint32_t> expected(locations.size());
  const std::function<void(std::span<Unit>, std::size_t, std::size_t)> cut = [&](std::span<Unit> units,
                                                                                 std::size_t first, std::size_t count) {
    Bounds bounds;
    for (const Unit unit : units) bounds.include(locations.plane[unit]);
    for (const Unit unit : units) expected[unit] = first;
    if (count == 1) return;
    const std::size_t axis = bounds.side(1) > bounds.side(0) ? 1 : 0;
    const auto key = [&](Unit unit) {
      return std::pair(locations.plane[unit][axis], first_rows[locations.plane[unit]]);
    };
    std::ranges::sort(units, {}, key);
    const auto wanted = static_cast<std::ptrdiff_t>(units.size() * (count / 2) / count);
    const auto there = std::ranges::equal_range(units, key(units[wanted]), {}, key);
    const std::ptrdiff_t begin = there.begin() - units.begin();
    const std::ptrdiff_t end = there.end() - units.begin();
    const std::size_t low = end - wanted < wanted - begin ? end : begin;
    cut(units.first(low), first, count / 2);
    cut(units.subspan(low), first + count / 2, count - count / 2);
  };
  std::vector<Unit> units(locations.size());
  std::iota(units.begin(), units.end(), 0);
  cut(units, 0, 45);
  CHECK(bisected(locations, 45).of_unit == expected);
}

}  // namespace bml::test
