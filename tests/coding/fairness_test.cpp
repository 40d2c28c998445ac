#include <set>

#include "coding/schemes.hpp"
#include "math/statistics.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"

namespace bml::test {

TEST_CASE("Random codings favor no direction and no quadrant") {
  const Graph graph = grid_neighbors(grid_points(100), Contiguity::rook);
  const CodingOptions options =
      GENERATE(CodingOptions{.count = 3000, .pairs = Exactly{50}}, CodingOptions{.count = 768, .pairs = Exactly{200}},
               CodingOptions{.count = 256, .pairs = Share{0.5}}, CodingOptions{.count = 256, .pairs = Maximal{}});
  const auto& points = Space::of(graph).locations.plane;
  double pairs = 0;
  double horizontal = 0;
  std::array<double, 4> quadrants{};
  for (const auto& coding : draw(graph, options)) {
    for (const Pair pair : coding) {
      ++pairs;
      horizontal += points[pair.first][1] == points[pair.second][1] ? 1 : 0;
      for (const Unit unit : {pair.first, pair.second})
        quadrants[(points[unit][0] < 50 ? 0 : 1) + (points[unit][1] < 50 ? 0 : 2)] += 0.5;
    }
  }
  REQUIRE(pairs >= 100'000);
  CHECK_THAT(horizontal / pairs, WithinAbs(0.5, 0.01));
  for (const double quadrant : quadrants) CHECK_THAT(quadrant / pairs, WithinAbs(0.25, 0.01));
}

TEST_CASE("Codings that share a sweep overlap no more than others") {
  const Graph graph = grid_neighbors(grid_points(100), Contiguity::rook);
  const CodingSize size = GENERATE(CodingSize{Exactly{200}}, Share{0.5}, Maximal{});
  const Codings codings = draw(graph, {.count = 2 * sweep_width, .pairs = size});
  // Each coding enters once, so that the overlaps are independent.
  const auto overlaps = [&](std::size_t gap) {
    std::vector<double> counts;
    for (std::size_t first = 0; first < codings.size(); ++first) {
      if ((first & gap) != 0) continue;
      std::vector<Pair> shared;
      std::set_intersection(codings[first].begin(), codings[first].end(), codings[first + gap].begin(),
                            codings[first + gap].end(), std::back_inserter(shared));
      counts.push_back(static_cast<double>(shared.size()));
    }
    return counts;
  };
  const std::vector<double> apart = overlaps(sweep_width);
  for (const std::size_t gap : {1, 32, 64, 128}) {
    const std::vector<double> together = overlaps(gap);
    CHECK_THAT(mean(together),
               WithinAbs(mean(apart), 4 * std::sqrt((variance(together) + variance(apart)) / sweep_width)));
  }
}

TEST_CASE("Every edge occurs, and a share keeps that share") {
  const Graph graph = nearest_neighbors(scattered_points(1000, 1), 6);
  std::set<Pair> seen;
  double maximal = 0;
  for (const auto& pairs : draw(graph, {.count = 2048, .pairs = Maximal{}})) {
    seen.insert(pairs.begin(), pairs.end());
    maximal += static_cast<double>(pairs.size());
  }
  CHECK(seen.size() == graph.edge_count());
  const double share = GENERATE(0.07, 0.5, 0.9);
  double kept = 0;
  for (const auto& pairs : draw(graph, {.count = 2048, .pairs = Share{share}}))
    kept += static_cast<double>(pairs.size());
  CHECK_THAT(kept / maximal, WithinAbs(share, 4 * std::sqrt(share * (1 - share) / maximal)));
}

TEST_CASE("The size auto is half of maximal only where the data is large enough") {
  CHECK(std::holds_alternative<Share>(resolve_size({}, 1280, 2)));
  CHECK(std::holds_alternative<Maximal>(resolve_size({}, 1279, 2)));
  CHECK(std::holds_alternative<Maximal>(resolve_size({.scheme = Scheme::lattice}, 100'000, 2)));
}

}  // namespace bml::test
