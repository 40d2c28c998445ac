#include <set>

#include <fmt/format.h>

#include "influence/refits.hpp"
#include "interval/bootstrap.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

// 1,600 cells in 12 months. `corner` lies within one block, `band` in several, and `kind` has one row at its base
// level.
Result fit_with_months(const std::string& formula, std::size_t blocks) {
  const Points points = grid_points(40);
  const std::vector<double> noise = normal_values(3200, 1);
  std::string csv = "east,north,x,y,month,corner,band,after,kind\n";
  for (std::size_t row = 0; row < 1600; ++row) {
    const bool is_corner = points.east[row] < 3 && points.north[row] < 3;
    csv += fmt::format("{},{},{},{},{},{:d},{:d},{:d},{}\n", points.east[row], points.north[row], noise[row],
                       noise[1600 + row], row * 7 % 12, is_corner, points.north[row]<4, row * 7 % 12> 5,
                       row == 800    ? 'a'
                       : row % 5 < 2 ? 'b'
                                     : 'c');
  }
  const FitInput input = load_table(csv, formula);
  return analyze(input.frame, nearest_neighbors(points, 4),
                 {.codings = {.count = 50},
                  .inference = {.blocks = blocks},
                  .methods = {{Estimator::pooled, Interval::jackknife}, {Estimator::ols, Interval::jackknife}}});
}

Points repeated(const Points& places, std::size_t rows) {
  Points points;
  for (std::size_t row = 0; row < rows; ++row) {
    points.east.push_back(places.east[row % places.east.size()]);
    points.north.push_back(places.north[row % places.east.size()]);
  }
  return points;
}

std::string said_on(const Graph& graph, const std::string& code, Options options = {}) {
  options.codings.count = 20;
  return warning(analyze(example_frame(graph, 1), graph, options).warnings, code);
}

}  // namespace

TEST_CASE("A pair that joins two blocks leaves with either, and counts once in the total") {
  UnitRows rows(4, 1);
  for (Unit unit = 0; unit < 4; ++unit) rows[unit][0] = unit + 1;
  const auto pairs = Adjacency::from_pairs(4, std::vector<Pair>{{0, 1}, {1, 2}, {2, 3}});
  const Blocks blocks{2, {0, 0, 1, 1}};
  const BlockSums moments = BlockSums::of_pairs(Moments(rows), pairs, blocks);
  CHECK(Moments::of(*moments.total).sums()(0, 0) == (9 + 25 + 49) / 2.0);
  CHECK((Moments::of(*moments.without(0)).sums()(0, 0) == 49 / 2.0 && moments.without(0)->pairs() == 1));
  CHECK(BlockSums::of_pairs(Moments(rows), pairs, blocks, CrossingPairs::halved).without(0)->pairs() == 1.5);
}

TEST_CASE("A bootstrap draw with a negative sum of squares is left out") {
  // Without the first two blocks, their pair has the weight -1.
  UnitRows rows(4, 1);
  for (Unit unit = 0; unit < 4; ++unit) rows[unit][0] = unit < 2 ? 10 : 1;
  const auto pairs = Adjacency::from_pairs(4, std::vector<Pair>{{0, 1}, {2, 3}});
  const BlockSums moments = BlockSums::of_pairs(Moments(rows), pairs, {3, {0, 1, 2, 2}});
  const auto sum = [](const Sums& drawn) { return Fit{Status::ok, Moments::of(drawn).sums().col(0)}; };
  const Matrix replicates =
      bootstrap_replicates({moments, sum}, StreamKey(1), {.inference = {.bootstrap_draws = 2700}});
  CHECK_THAT(replicates.array().isNaN().count(), WithinAbs(100, 40));
  CHECK_FALSE((replicates.array() < 0).any());
}

TEST_CASE("A term is lost beside absorbed effects just as beside their dummies") {
  const auto [terms, lost] =
      GENERATE(table<std::string, std::vector<std::string>>({{"x + corner", {"corner"}},
                                                             {"x + corner + corner:after", {"corner", "corner:after"}},
                                                             {"x + kind", {"kindb", "kindc"}},
                                                             {"x + band", {}}}));
  const std::size_t blocks = GENERATE(12, 20);
  CAPTURE(terms, blocks);
  const Result absorbed = fit_with_months("y ~ " + terms + " | month", blocks);
  const Result dummies = fit_with_months("y ~ " + terms + " + factor(month)", blocks);
  for (const Result* result : {&absorbed, &dummies}) {
    for (const MethodResult& method : result->methods) {
      std::vector<std::string> found;
      for (const Estimate& row : method.terms) {
        if (row.status == Status::lost_with_block && std::isnan(row.se) && row.term != "(Intercept)")
          found.push_back(row.term);
      }
      CHECK(found == lost);
    }
    CHECK(warning(result->warnings, "lost_with_block").empty() == lost.empty());
  }
  CHECK(warning(absorbed.warnings, "rare_dummy") == warning(dummies.warnings, "rare_dummy"));
}

TEST_CASE("Blocks never split a location, and are fewer where the locations are") {
  Points points = repeated(scattered_points(GENERATE(5, 17, 300), 1), 3000);
  // One location holds half of the rows.
  std::fill_n(points.east.begin(), 1500, points.east[0]);
  std::fill_n(points.north.begin(), 1500, points.north[0]);
  const Graph graph = nearest_neighbors(points, 6);
  const Locations& locations = Space::of(graph).locations;
  const std::size_t places = locations.distinct_count();
  const Blocks blocks = compact_blocks(Space::of(graph), 14);
  CHECK(blocks.count == std::min<std::size_t>(14, places));
  CHECK(std::set(blocks.of_unit.begin(), blocks.of_unit.end()).size() == blocks.count);
  for (Unit unit = 1; unit < locations.size(); ++unit)
    REQUIRE((!locations.coincide(unit - 1, unit) || blocks.of_unit[unit - 1] == blocks.of_unit[unit]));
  CHECK((said_on(graph, "few_locations").find("5 blocks and not 14") != std::string::npos) == (places == 5));
}

TEST_CASE("The user's blocks are only merged, neighbors first") {
  const Graph graph = grid_neighbors(grid_points(40), Contiguity::rook);
  Options options{.codings = {.count = 20}};
  // Eight bands, labeled out of order.
  for (std::size_t row = 0; row < 1600; ++row) options.inference.block_labels.push_back(row / 200 * 3 % 8);
  const Result result = analyze(example_frame(graph, 1), graph, options);
  REQUIRE(result.block_sensitivity.size() == 3);
  CHECK((result.block_sensitivity[0].blocks == 2 && result.block_sensitivity[1].blocks == 4 &&
         result.block_sensitivity[2].blocks == 8));
  CHECK(result.block_sensitivity[1].width == std::sqrt(39.0 * 9));
  CHECK(warning(result.warnings, "crossing_pairs").empty());
  for (std::size_t row = 0; row < 1600; ++row) options.inference.block_labels[row] = row % 7;
  CHECK_THAT(said_on(graph, "crossing_pairs", options), Contains("100% of the pairs"));
}

TEST_CASE("neighbors.within is not advised where it is set") {
  const Points panel = repeated(scattered_points(48, 1), 960);
  CHECK_THAT(said_on(nearest_neighbors(panel, 4), "coincident_pairs"), Contains("neighbors.within"));
  NeighborFilter by_decade;
  for (std::size_t row = 0; row < 960; ++row) by_decade.within.push_back(row / 480);
  CHECK_THAT(said_on(nearest_neighbors(panel, 4, by_decade), "coincident_pairs"),
             Contains("min_distance") && !Contains("neighbors.within"));
}

TEST_CASE("Absorbing areas is advised only where none are absorbed") {
  const auto advice = [](const std::string& effect) {
    const FitInput input =
        load_fit(R"({"data": {"file": "lucas.csv", "coordinates": ["east", "north"]}, "codings": {"count": 5},
        "model": {"formula": "log(price) ~ age | )" +
                     effect + R"("}})",
                 source_path("configs/data"));
    return warning(analyze(input.frame, input.graph, input.options).warnings, "within_between");
  };
  CHECK_THAT(advice("syear"), Contains("absorb small areas"));
  CHECK_THAT(advice("syear + zone"), Contains("Add the missing variable") && !Contains("absorb"));
}

}  // namespace bml::test
