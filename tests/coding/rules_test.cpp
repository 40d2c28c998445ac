#include <map>
#include <set>

#include "core/parallel.hpp"
#include "simd/vector_code.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

// Which units are too close to each other, from all shortest paths and all distances.
class BruteForce {
 public:
  BruteForce(const Graph& graph, const Buffer& buffer)
      : space_(Space::of(graph)), steps_(graph.size(), std::vector<std::size_t>(graph.size(), 1000)), buffer_(buffer) {
    for (Unit unit = 0; unit < graph.size(); ++unit) steps_[unit][unit] = 0;
    for (const Pair edge : space_.neighbors.pairs())
      steps_[edge.first][edge.second] = steps_[edge.second][edge.first] = 1;
    for (std::size_t via = 0; via < graph.size(); ++via) {
      for (auto& from : steps_) {
        for (std::size_t to = 0; to < graph.size(); ++to) from[to] = std::min(from[to], from[via] + steps_[via][to]);
      }
    }
  }

  bool conflict(Pair a, Pair b) const {
    return near(a.first, b.first) || near(a.first, b.second) || near(a.second, b.first) || near(a.second, b.second);
  }

  bool is_coding(const std::vector<Pair>& pairs) const {
    for (std::size_t index = 0; index < pairs.size(); ++index) {
      const auto conflicts = [&](Pair earlier) { return conflict(earlier, pairs[index]); };
      if (steps_[pairs[index].first][pairs[index].second] != 1 ||
          std::any_of(pairs.begin(), pairs.begin() + index, conflicts))
        return false;
    }
    return true;
  }

  bool is_maximal(const std::vector<Pair>& pairs) const {
    return std::ranges::all_of(space_.neighbors.pairs(), [&](Pair edge) {
      return std::any_of(pairs.begin(), pairs.end(), [&](Pair pair) { return conflict(pair, edge); });
    });
  }

 private:
  bool near(Unit a, Unit b) const {
    return steps_[a][b] <= buffer_.steps || space_.locations.distance(a, b) <= buffer_.distance.value_or(-1);
  }

  const Space& space_;
  std::vector<std::vector<std::size_t>> steps_;
  Buffer buffer_;
};

// Scattered neighbors, a radius with islands, or links with no geometry at all and perhaps a hub.
Graph random_graph(std::uint64_t seed) {
  const Points points = scattered_points(120, seed);
  if (seed % 3 == 0) return nearest_neighbors(points, 1 + seed % 5);
  if (seed % 3 == 1) return distance_neighbors(points, 1.1);
  RandomStream random{StreamKey(seed)};
  std::vector<Link> links(130);
  for (Link& link : links) link = {random.below(120), random.below(120)};
  for (std::size_t row = 0; seed % 2 == 1 && row < 110; ++row) links.push_back({119, row});
  return linked_neighbors(points, links);
}

}  // namespace

TEST_CASE("Random codings obey their buffer and their size") {
  const std::uint64_t seed = GENERATE(range(1, 7));
  const Buffer buffer = GENERATE(Buffer{0}, Buffer{1}, Buffer{2}, Buffer{3}, Buffer{1, 1.7});
  CAPTURE(seed, buffer.steps, buffer.distance.has_value());
  const Graph graph = random_graph(seed);
  const BruteForce rules(graph, buffer);

  const Codings maximal = draw(graph, {.count = 260, .pairs = Maximal{}, .buffer = buffer}, seed);
  std::size_t smallest = graph.size();
  for (const auto& pairs : maximal) {
    REQUIRE((rules.is_coding(pairs) && rules.is_maximal(pairs)));
    smallest = std::min(smallest, pairs.size());
  }
  const Codings thinned = draw(graph, {.count = 260, .pairs = Share{0.3}, .buffer = buffer}, seed);
  for (std::size_t coding = 0; coding < 260; ++coding) {
    REQUIRE(
        std::includes(maximal[coding].begin(), maximal[coding].end(), thinned[coding].begin(), thinned[coding].end()));
  }
  for (const std::size_t size : {std::size_t{1}, (smallest + 1) / 2, smallest}) {
    for (const auto& pairs : draw(graph, {.count = 260, .pairs = Exactly{size}, .buffer = buffer}, seed)) {
      REQUIRE((pairs.size() == size && rules.is_coding(pairs)));
    }
  }
}

TEST_CASE("Random codings obey their buffer on a graph of many stretches") {
  const std::size_t steps = GENERATE(0, 1, 3);
  const Graph graph = nearest_neighbors(scattered_points(3000, 1), 6);
  const Space& space = Space::of(graph);
  const Codings maximal = draw(graph, {.count = 70, .pairs = Maximal{}, .buffer = {steps}});
  for (const auto& pairs : maximal) {
    std::vector<bool> is_blocked(graph.size());
    const auto is_free = [&](Pair pair) { return !is_blocked[pair.first] && !is_blocked[pair.second]; };
    std::size_t conflicts = 0;
    for (const Pair pair : pairs) {
      conflicts += is_free(pair) && std::ranges::binary_search(space.neighbors[pair.first], pair.second) ? 0 : 1;
      std::set<Unit> zone{pair.first, pair.second};
      for (std::size_t step = 0; step < steps; ++step) {
        for (const Unit unit : std::set(zone)) zone.insert(space.neighbors[unit].begin(), space.neighbors[unit].end());
      }
      for (const Unit unit : zone) is_blocked[unit] = true;
    }
    REQUIRE(conflicts == 0);
    REQUIRE(std::ranges::none_of(space.neighbors.pairs(), is_free));
  }
  const Codings exact = draw(graph, {.count = 70, .pairs = Exactly{90}, .buffer = {steps}});
  for (std::size_t coding = 0; coding < exact.size(); ++coding) {
    REQUIRE(exact[coding].size() == 90);
    // Under buffer 0 so few pairs are thrown as darts.
    REQUIRE((steps == 0 || std::includes(maximal[coding].begin(), maximal[coding].end(), exact[coding].begin(),
                                         exact[coding].end())));
  }
}

TEST_CASE("Darts obey the buffer, on a lattice and around a hub") {
  std::vector<Link> links;
  for (std::size_t leaf = 1; leaf < 30; ++leaf) links.push_back({0, leaf});
  for (std::size_t row = 30; row < 400; row += 2) links.push_back({row, row + 1});
  const Graph graph =
      GENERATE_REF(linked_neighbors(grid_points(20), links), grid_neighbors(grid_points(20), Contiguity::rook));
  const BruteForce rules(graph, {});
  for (const auto& pairs : draw(graph, {.count = 300, .pairs = Exactly{4}}))
    REQUIRE((pairs.size() == 4 && rules.is_coding(pairs)));
}

TEST_CASE("The scheme all finds every coding once") {
  const Json reference = read_json(source_path("tests/reference/coding_counts.json"));
  for (const auto& [name, counts] : reference.items()) {
    if (!counts.is_object()) continue;
    const Graph graph =
        grid_neighbors(grid_points(name.back() - '0'), name.starts_with("rook") ? Contiguity::rook : Contiguity::queen);
    const BruteForce rules(graph, {});
    for (const auto& [size, count] : counts.items()) {
      const Codings codings = draw(graph, {.scheme = Scheme::all, .pairs = Exactly{std::stoul(size)}});
      CHECK(codings.size() == count.get<std::size_t>());
      CHECK(std::set(codings.begin(), codings.end()).size() == codings.size());
      CHECK(std::all_of(codings.begin(), codings.end(), [&](const auto& pairs) { return rules.is_coding(pairs); }));
    }
    const CodingOptions beyond{.scheme = Scheme::all, .pairs = Exactly{counts.size() + 1}};
    CHECK_THAT(refusal([&] { draw(graph, beyond); }), Contains("no coding"));
  }
  const Graph large = grid_neighbors(grid_points(30), Contiguity::rook);
  CHECK_THAT(refusal([&] { draw(large, {.scheme = Scheme::all, .pairs = Exactly{5}}); }),
             Contains("more than 1,000,000"));
  CHECK_THAT(refusal([&] { draw(large, {.scheme = Scheme::all}); }), Contains("a number"));
}

TEST_CASE("The twelve lattice codings hold every edge once, the paper's four first") {
  const Graph graph = grid_neighbors(grid_points(10), Contiguity::rook);
  const Codings codings = draw(graph, {.scheme = Scheme::lattice});
  REQUIRE(codings.size() == 12);
  const BruteForce rules(graph, {});
  std::multiset<Pair> all;
  for (const auto& pairs : codings) {
    CHECK(rules.is_coding(pairs));
    all.insert(pairs.begin(), pairs.end());
  }
  CHECK(std::vector(all.begin(), all.end()) == Space::of(graph).neighbors.pairs());
  const auto& units = Space::of(graph).locations.unit_of_row;
  const std::array<std::size_t, 4> starts{0, 1, 10, 11};
  for (std::size_t coding = 0; coding < 4; ++coding) {
    CHECK(std::count(codings[coding].begin(), codings[coding].end(),
                     ordered_pair(units[starts[coding]], units[starts[coding] + 1])) == 1);
  }
  CHECK(draw(graph, {.scheme = Scheme::lattice, .count = 4, .pairs = Exactly{5}}).at(3).size() == 5);
  CHECK_THAT(refusal([&] { draw(graph, {.scheme = Scheme::lattice, .buffer = {2}}); }), Contains("does not fit"));
}

TEST_CASE("The scheme nearest pairs units with their nearest until no more fit") {
  const std::uint64_t seed = GENERATE(1, 2, 3);
  const Buffer buffer = GENERATE(Buffer{0}, Buffer{1});
  const Graph graph = nearest_neighbors(scattered_points(150, seed), 4);
  const Locations& locations = Space::of(graph).locations;
  std::set<Pair> nearest;
  for (Unit unit = 0; unit < 150; ++unit) {
    Unit best = (unit + 1) % 150;
    for (Unit other = 0; other < 150; ++other)
      best = other != unit && locations.distance(unit, other) < locations.distance(unit, best) ? other : best;
    nearest.insert(ordered_pair(unit, best));
  }
  const BruteForce rules(graph, buffer);
  const Codings codings =
      draw(graph, {.scheme = Scheme::nearest, .count = 30, .pairs = Maximal{}, .buffer = buffer}, seed);
  CHECK(std::set(codings.begin(), codings.end()).size() == 30);
  for (const auto& pairs : codings) {
    REQUIRE((rules.is_coding(pairs) && std::includes(nearest.begin(), nearest.end(), pairs.begin(), pairs.end())));
    for (const Pair offer : nearest)
      REQUIRE(std::any_of(pairs.begin(), pairs.end(), [&](Pair pair) { return rules.conflict(pair, offer); }));
  }
}

TEST_CASE("The scheme cells pairs within hexagons that do not touch, until no more fit") {
  const double side = GENERATE(0.6, 1.5);
  const Graph graph = nearest_neighbors(scattered_points(300, 1), 1);
  std::vector<Point2> centers;
  for (const Point2& point : Space::of(graph).locations.plane) {
    std::pair<double, Point2> best{HUGE_VAL, {}};
    for (int a = -25; a <= 25; ++a) {
      for (int b = -1; b <= 25; ++b) {
        const Point2 center{side * std::sqrt(3) * (a + b / 2.0), side * 1.5 * b};
        best = std::min(best, {std::hypot(point[0] - center[0], point[1] - center[1]), center});
      }
    }
    centers.push_back(best.second);
  }
  const auto touch = [&](Unit a, Unit b) {
    return std::hypot(centers[a][0] - centers[b][0], centers[a][1] - centers[b][1]) < 2 * side;
  };
  StoredCodings stored;
  const Pairing drawn = draw_codings(Space::of(graph), {.scheme = Scheme::cells, .count = 30, .cell_size = side},
                                     Maximal{}, StreamKey(1), stored);
  std::map<Pair, std::uint32_t> uses;
  for (const auto& pairs : stored.lists()) {
    const auto pairs_touching = [&](Unit unit) {
      return std::count_if(pairs.begin(), pairs.end(), [&](Pair pair) { return touch(unit, pair.first); });
    };
    for (const Pair pair : pairs) {
      REQUIRE((pair.first != pair.second && centers[pair.first] == centers[pair.second] &&
               pairs_touching(pair.first) == 1));
      ++uses[pair];
    }
    for (Unit unit = 0; unit < 300; ++unit)
      REQUIRE((std::count(centers.begin(), centers.end(), centers[unit]) < 2 || pairs_touching(unit) > 0));
  }
  CHECK(drawn.distinct() == uses.size());
  drawn.each_pair([&](Pair pair, std::uint32_t codings) { REQUIRE(codings == uses[pair]); });
}

TEST_CASE("Given codings must obey the buffer") {
  const Graph graph = grid_neighbors(grid_points(4), Contiguity::rook);
  const std::vector<std::vector<Link>> touching{{{0, 1}, {2, 3}}};
  CHECK(draw(graph, {.scheme = Scheme::file, .buffer = {0}, .given = touching}).at(0).size() == 2);
  CHECK_THAT(refusal([&] { draw(graph, {.scheme = Scheme::file, .given = touching}); }), Contains("coding 1, pair 2"));
}

TEST_CASE("A coding that cannot reach its size is short and empty, and a hopeless size is refused") {
  const Graph graph = grid_neighbors(grid_points(12), Contiguity::rook);
  const Codings maximal = draw(graph, {.count = 100, .pairs = Maximal{}});
  StoredCodings stored;
  draw_codings(Space::of(graph), {.count = 100}, Exactly{26}, StreamKey(1), stored);
  std::set<bool> outcomes;
  for (std::size_t coding = 0; coding < 100; ++coding) {
    CHECK(stored.is_short(coding) == (maximal[coding].size() < 26));
    CHECK(stored.lists()[coding].size() == (stored.is_short(coding) ? 0 : 26));
    outcomes.insert(stored.is_short(coding));
  }
  CHECK(outcomes.size() == 2);
  CHECK_THAT(refusal([&] { draw(graph, {.pairs = Exactly{60}}); }), Contains("the first 64 codings reached only 2"));
}

TEST_CASE("The weight of a pair is the number of codings that hold it") {
  const Graph graph = nearest_neighbors(scattered_points(2000, 1), 6);
  const CodingSize size = GENERATE(CodingSize{Maximal{}}, Share{0.3}, Exactly{5}, Exactly{100});
  StoredCodings stored;
  std::map<Pair, std::uint32_t> counted;
  draw_codings(Space::of(graph), {.count = 300}, size, StreamKey(1), stored)
      .each_pair([&](Pair pair, std::uint32_t codings) { counted[pair] = codings; });
  std::map<Pair, std::uint32_t> expected;
  for (const auto& pairs : stored.lists()) {
    for (const Pair pair : pairs) ++expected[pair];
  }
  CHECK((counted == expected));
}

TEST_CASE("Codings depend on the seed alone: not on the count, the threads or the instruction set") {
  const Graph graph = nearest_neighbors(scattered_points(1500, 1), 6);
  const CodingSize size = GENERATE(CodingSize{Maximal{}}, Share{0.3}, Exactly{5}, Exactly{100});
  const Codings many = draw(graph, {.count = 600, .pairs = size}, 7);
  for (const std::size_t count : {1, 100, 300}) {
    CHECK((draw(graph, {.count = count, .pairs = size}, 7) == Codings(many.begin(), many.begin() + count)));
  }
  with_process_threads(8, [&] { CHECK((draw(graph, {.count = 600, .pairs = size}, 7) == many)); });
  limit_vector_code(VectorCode::baseline);
  CHECK((draw(graph, {.count = 600, .pairs = size}, 7) == many));
  limit_vector_code(VectorCode::avx512);

  std::set distinct(many.begin(), many.end());
  for (const std::uint64_t seed : {6, 8}) {
    for (auto& pairs : draw(graph, {.count = 600, .pairs = size}, seed)) distinct.insert(std::move(pairs));
  }
  CHECK(distinct.size() == 1800);
}

TEST_CASE("More than 65,535 codings can hold an edge") {
  HolderCounts counts(2, 100'000);
  for (int round = 0; round < 300; ++round) counts.add(0, std::array<std::uint16_t, 2>{256, 1});
  for (int round = 0; round < 70'000; ++round) counts.add_one(1);
  CHECK((counts[0] == 76'800 && counts[1] == 70'300));
}

}  // namespace bml::test
