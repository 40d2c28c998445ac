#include "partition/placement.hpp"

#include "partition/tiles.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {

TEST_CASE("A graph's placement has the distances of the map that it came from") {
  const Points points = scattered_points(3000, 1);
  const Graph graph = linked_neighbors(3000, links_of(nearest_neighbors(points, 8)));
  const Locations truth = locate(points);
  const Locations placed = place_in_plane(Space::of(graph).neighbors);
  const std::vector<Unit>& units = Space::of(graph).locations.unit_of_row;
  std::array<double, 3> sums{};
  for (std::size_t row = 1; row < 3000; ++row) {
    const double real = truth.distance(truth.unit_of_row[row - 1], truth.unit_of_row[row]);
    const double found = placed.distance(placed.unit_of_row[units[row - 1]], placed.unit_of_row[units[row]]);
    sums = {sums[0] + real * found, sums[1] + real * real, sums[2] + found * found};
  }
  CHECK(sums[0] / std::sqrt(sums[1] * sums[2]) > 0.99);
}

TEST_CASE("A star, a clique, a chain and separate pairs all give equal blocks, and tiles") {
  const std::string shape = GENERATE("star", "clique", "chain", "pairs");
  std::vector<Link> links;
  for (std::size_t row = 1; row < 120; ++row) {
    for (std::size_t other = 0; other < row; ++other) {
      if (shape == "clique" || (shape == "star" ? other == 0 : other + 1 == row && (shape == "chain" || row % 2 == 1)))
        links.push_back({other, row});
    }
  }
  CAPTURE(shape);
  const Graph graph = linked_neighbors(120, links);
  const Blocks blocks = compact_blocks(Space::of(graph), 6);
  for (std::uint32_t block = 0; block < 6; ++block) CHECK(std::ranges::count(blocks.of_unit, block) == 20);
  CHECK(tile_count(Space::of(graph)) == 20);
}

TEST_CASE("Many pieces without coordinates are warned of") {
  const Points points = scattered_points(1000, 1);
  const std::vector<Link> links = links_of(nearest_neighbors(points, 1));
  const auto warning_under = [](const Graph& graph) {
    return warning(analyze(example_frame(graph, 1), graph, {.codings = {.count = 4}}).warnings, "unplaced_pieces");
  };
  CHECK_THAT(warning_under(linked_neighbors(1000, links)), Contains("take them as independent"));
  CHECK(warning_under(linked_neighbors(points, links)).empty());
}

}  // namespace bml::test
