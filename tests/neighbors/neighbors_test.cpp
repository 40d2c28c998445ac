#include <numbers>
#include <set>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "neighbors/site_tree.hpp"
#include "space/place_sort.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"

namespace bml::test {
namespace {

using Rows = std::vector<std::size_t>;

double plain_distance(const Points& points, std::size_t a, std::size_t b) {
  const double across = points.east[a] - points.east[b];
  const double along = points.north[a] - points.north[b];
  if (!points.geographic) return std::sqrt(across * across + along * along);
  constexpr double radians = std::numbers::pi / 180;
  const double haversine = std::pow(std::sin(along * radians / 2), 2) + std::cos(points.north[a] * radians) *
                                                                            std::cos(points.north[b] * radians) *
                                                                            std::pow(std::sin(across * radians / 2), 2);
  return 2 * 6371.0088 * std::asin(std::sqrt(haversine));
}

// Each row keeps its first `most` admitted rows within the radius, by distance and then by row.
void check_against_brute_force(const Graph& graph, const Points& points, const NeighborFilter& filter, std::size_t most,
                               double radius) {
  std::vector<std::set<std::size_t>> expected(graph.size());
  for (std::size_t row = 0; row < graph.size(); ++row) {
    std::vector<std::pair<double, std::size_t>> others;
    for (std::size_t other = 0; other < graph.size(); ++other) {
      const double distance = plain_distance(points, row, other);
      const bool same_group = filter.within.empty() || filter.within[row] == filter.within[other];
      if (other != row && same_group && distance > filter.min_distance.value_or(-1) && distance <= radius)
        others.emplace_back(distance, other);
    }
    std::sort(others.begin(), others.end());
    for (std::size_t rank = 0; rank < std::min(most, others.size()); ++rank) {
      expected[row].insert(others[rank].second);
      expected[others[rank].second].insert(row);
    }
  }
  for (std::size_t row = 0; row < graph.size(); ++row)
    REQUIRE(graph.neighbors(row) == Rows(expected[row].begin(), expected[row].end()));
}

}  // namespace

TEST_CASE("Nearest and distance neighbors equal brute force") {
  const std::uint64_t seed = GENERATE(range(1, 9));
  Points points = scattered_points(300, seed);
  points.geographic = seed % 2 == 0;
  for (std::size_t row = 0; points.geographic && row < 300; ++row) {
    points.east[row] = std::remainder(points.east[row] + 172, 360);  // Across the date line.
    points.north[row] += 60;
  }
  const double step = points.geographic ? 70 : 1;
  NeighborFilter filter;
  if (seed > 4) filter.min_distance = 0.5 * step;
  for (std::uint32_t row = 0; seed % 4 > 1 && row < 300; ++row) filter.within.push_back(row % 3);
  check_against_brute_force(nearest_neighbors(points, seed, filter), points, filter, seed, 1e9);
  check_against_brute_force(distance_neighbors(points, 1.5 * step, filter), points, filter, 300, 1.5 * step);
}

TEST_CASE("Equally near neighbors are chosen by row, and a radius is inclusive") {
  const Points points = grid_points(20);
  check_against_brute_force(nearest_neighbors(points, 6), points, {}, 6, 1e9);
  CHECK(distance_neighbors(points, 1).edge_count() == 760);
  CHECK(distance_neighbors({{0.1, 0.4}, {0, 0}}, 0.3).edge_count() == 1);
}

TEST_CASE("Rows at one location are neighbors of each other and never of themselves") {
  const Graph four = nearest_neighbors({{0, 0, 5, 9}, {0, 0, 5, 1}}, 1);
  CHECK(four.neighbors(0) == Rows{1});
  CHECK(four.neighbors(2) == Rows{3});

  const std::size_t count = GENERATE(8, 10'000);
  const Graph heap = nearest_neighbors({std::vector<double>(count, 1), std::vector<double>(count, 2)}, 3);
  for (std::size_t row = 0; row < count; ++row) {
    const Rows neighbors = heap.neighbors(row);
    REQUIRE((neighbors.size() >= 3 && neighbors.size() <= 6));
    REQUIRE(std::count(neighbors.begin(), neighbors.end(), row) == 0);
  }
}

TEST_CASE("Geographic neighbors go by great circles") {
  const Graph graph = nearest_neighbors({{0, 5, 0, 0}, {80, 80, 82, 82.5}, true}, 1);
  CHECK(graph.neighbors(0) == Rows{1});
  const Locations& locations = Space::of(graph).locations;
  CHECK_THAT(locations.distance(locations.unit_of_row[0], locations.unit_of_row[1]), WithinAbs(96.5, 0.1));
  CHECK_THAT(locations.distance(locations.unit_of_row[0], locations.unit_of_row[2]), WithinAbs(222.4, 0.1));
}

TEST_CASE("Grids may have holes, unequal steps and rounded coordinates") {
  Points points = grid_points(7);
  CHECK(grid_neighbors(points, Contiguity::rook).edge_count() == 84);
  for (double& east : points.east) east = std::round(100 * east / 3) / 100;
  for (double& north : points.north) north = 4e6 + 250 * north;
  points.east.erase(points.east.begin() + 24);
  points.north.erase(points.north.begin() + 24);
  CHECK(grid_neighbors(points, Contiguity::rook).edge_count() == 84 - 4);
  CHECK(grid_neighbors(points, Contiguity::queen).edge_count() == 84 + 72 - 8);
}

TEST_CASE("One-way lists become symmetric, whether their links are near or far") {
  constexpr std::size_t units = 20'000;
  RandomStream random(StreamKey(1));
  std::vector<std::vector<Unit>> lists(units);
  std::vector<std::set<Unit>> expected(units);
  for (std::size_t link = 0; link < 3 * units; ++link) {
    const Unit from = random.below(units);
    const Unit to = (from + 1 + random.below(link % 2 == 0 ? 5 : units - 1)) % units;
    lists[from].push_back(to);
    expected[from].insert(to);
    expected[to].insert(from);
  }
  const Adjacency both =
      Adjacency(units, [&](Unit unit, std::vector<Unit>& list) { list = lists[unit]; }).symmetrized();
  std::size_t wrong = 0;
  for (Unit unit = 0; unit < units; ++unit)
    wrong += std::equal(both[unit].begin(), both[unit].end(), expected[unit].begin(), expected[unit].end()) ? 0 : 1;
  CHECK(wrong == 0);
}

TEST_CASE("Graphs that cannot be built are refused with the reason") {
  const Points points = scattered_points(20'000, 1);
  CHECK_THAT(refusal([&] { grid_neighbors(points, Contiguity::rook); }), Contains("regular grid"));
  CHECK_THAT(refusal([&] { distance_neighbors(points, 500); }), Contains("199,990,000 links") && Contains("GB"));
  CHECK_THAT(refusal([] { nearest_neighbors(grid_points(2), 4); }), Contains("from 1 to 3"));
  CHECK_THAT(refusal([] { grid_neighbors({{0, 1, 1}, {0, 0, 0}}, Contiguity::rook); }), Contains("one row a cell"));
  CHECK_THAT(refusal([] { nearest_neighbors({{0, 1}, {0, std::nan("")}}, 1); }), Contains("row 2"));
}

TEST_CASE("A search finds the same on any number of threads") {
  const Points points = GENERATE(true, false) ? grid_points(150) : scattered_points(22'500, 1);
  NeighborFilter filter;
  for (std::uint32_t row = 0; row < 22'500; ++row) filter.within.push_back(row % 5 == 0 ? 1 : 0);
  const auto edges_on = [&](std::size_t threads) {
    std::array<std::vector<Pair>, 2> edges;
    with_process_threads(threads, [&] {
      edges = {Space::of(nearest_neighbors(points, 6, filter)).neighbors.pairs(),
               Space::of(distance_neighbors(points, 2, filter)).neighbors.pairs()};
    });
    return edges;
  };
  const bool are_same = edges_on(1) == edges_on(5);
  CHECK(are_same);
}

TEST_CASE("Nearest neighbors equal brute force where the density jumps") {
  Points points = scattered_points(1500, 3);
  for (std::size_t row = 0; row < 1500; ++row) {
    const double shrink = std::array{1.0, 0.1, 1e-4}[row % 3];
    points.east[row] = 20 + shrink * (points.east[row] - 20);
    points.north[row] = row % 5 == 0 ? 20 : 20 + shrink * (points.north[row] - 20);
  }
  const std::size_t k = GENERATE(1, 6, 16, 46, 47);
  check_against_brute_force(nearest_neighbors(points, k), points, {}, k, 1e9);
}

TEST_CASE("Nearest neighbors equal brute force in groups that overlap, and beside a point very far away") {
  Points points = scattered_points(1500, 4);
  const bool has_far_point = GENERATE(false, true);
  if (has_far_point) points.east[7] = points.north[7] = -1e13;
  CHECK(finer_order(locate(points)).empty() == !has_far_point);
  const std::uint32_t groups = GENERATE(1, 7, 100);
  NeighborFilter filter;
  for (std::uint32_t row = 0; groups > 1 && row < 1500; ++row) filter.within.push_back(row % groups);
  check_against_brute_force(nearest_neighbors(points, 6, filter), points, filter, 6, 1e99);
  check_against_brute_force(distance_neighbors(points, 2, filter), points, filter, 1500, 2);
}

TEST_CASE("A search within a group looks at no leaf of another") {
  const std::vector<Point2> sites(1600, Point2{1, 2});
  const SiteTree<Point2> tree(sites);
  std::set<std::size_t> leaves;
  CHECK(tree.leaves_near(tree.box_around(0, 1), 1, 820, {810, 840},
                         [&](std::size_t leaf) { return leaves.insert(leaf).second; }));
  CHECK(leaves == std::set<std::size_t>{800, 816, 832});
}

TEST_CASE("Any stretch of a graph's pairs can be read, also at hubs and islands") {
  std::set<Pair> links;
  for (Unit other = 4; other < 900; ++other)
    links.insert({Pair{3, other}, Pair{other, other + 1 + other % 5}, Pair{other, 990}});
  const std::vector<Pair> expected(links.begin(), links.end());
  const Adjacency graph = Adjacency::from_pairs(1000, expected);
  REQUIRE(graph.pairs() == expected);
  std::vector<Pair> room;
  for (std::size_t first = 0; first < expected.size(); first += 7) {
    const std::size_t count = std::min<std::size_t>(first % 300, expected.size() - first);
    REQUIRE(std::ranges::equal(graph.pairs(first, count, room), std::span(expected).subspan(first, count)));
  }
}

TEST_CASE("Places are sorted by position and then by row, however they cluster") {
  RandomStream random(StreamKey(1));
  std::vector<Place> places(40'000);
  for (Unit row = 0; row < places.size(); ++row) places[row] = {random() >> (row % 8 * 9), row};
  const auto key = [](const Place& place) { return std::pair(place.position, ~place.row); };
  std::vector<Place> expected = places;
  std::ranges::sort(expected, {}, key);
  sort_by_position(places, std::greater());
  CHECK(std::ranges::equal(places, expected, {}, key, key));
}

}  // namespace bml::test
