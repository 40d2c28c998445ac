#include <Eigen/Cholesky>

#include "math/distributions.hpp"
#include "pairs/moments.hpp"
#include "partition/blocks.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

// S and D of (1, x1, x2, y) over every edge once, straight from the rows, and with one block left out. An edge with
// one end in it keeps the weight `crossing`.
std::pair<Matrix, Matrix> edge_products(const Frame& frame, const Space& space, const Blocks& blocks,
                                        std::size_t left_out, double crossing = 0) {
  const auto row_of = [&](Unit unit) {
    const Unit row = space.locations.row_of_unit[unit];
    return Eigen::Vector4d(1, frame.predictors[0].values[row], frame.predictors[1].values[row], frame.response[row]);
  };
  Matrix sums = Matrix::Zero(4, 4);
  Matrix differences = sums;
  for (const Pair edge : space.neighbors.pairs()) {
    const bool first_stays = blocks.of_unit[edge.first] != left_out;
    const double weight = first_stays != (blocks.of_unit[edge.second] != left_out) ? crossing : first_stays ? 1 : 0;
    const Vector sum = row_of(edge.first) + row_of(edge.second);
    const Vector difference = row_of(edge.first) - row_of(edge.second);
    sums += weight * sum * sum.transpose();
    differences += weight * difference * difference.transpose();
  }
  return {sums, differences};
}

// The regression of the last variable on the others.
Vector regression(const Matrix& products) {
  const Eigen::Index k = products.rows() - 1;
  return products.topLeftCorner(k, k).llt().solve(products.col(k).head(k));
}

template <class Statistic>
Matrix jackknife_by_hand(const Frame& frame, const Space& space, std::size_t count, Statistic statistic,
                         double crossing = 0) {
  const Blocks blocks = compact_blocks(space, count);
  Matrix replicates(2, count);
  for (std::size_t block = 0; block < count; ++block)
    replicates.col(block) = statistic(edge_products(frame, space, blocks, block, crossing)).tail(2);
  const Matrix deviations = replicates.colwise() - replicates.rowwise().mean();
  return deviations * deviations.transpose() * (static_cast<double>(count - 1) / static_cast<double>(count));
}

}  // namespace

TEST_CASE("The tuned estimate and the within-between test equal their definitions") {
  const Graph graph = nearest_neighbors(scattered_points(800, 1), 6);
  const Frame frame = example_frame(graph, 1);
  const Result result = analyze(frame, graph, {.codings = {.count = 5}, .inference = {.blocks = 9}});
  const auto all = edge_products(frame, Space::of(graph), compact_blocks(Space::of(graph), 2), 2);
  const auto at = [](double c) {
    return [c](const std::pair<Matrix, Matrix>& sd) { return regression(sd.first / (1 + c) + sd.second / (1 - c)); };
  };

  std::pair<double, double> best{HUGE_VAL, 0};
  // psi is about 0.35 here.
  for (const double step : {0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.4, 2.6, 3.0, 3.5, 4.0, 5.0}) {
    const double c = std::tanh(step);
    best = std::min(best, {jackknife_by_hand(frame, Space::of(graph), 16, at(c), 0.5).diagonal().prod(), c});
  }
  const std::vector<Estimate>& tuned = method_of(result, Estimator::tuned, Interval::jackknife).terms;
  REQUIRE(tuned.size() == 4);
  CHECK((tuned[3].term == "tuning" && std::isnan(tuned[3].se)));
  CHECK_THAT(tuned[3].estimate, WithinAbs(best.second, 1e-12));
  CHECK_THAT(tuned[2].estimate, WithinRel(at(best.second)(all)[2], 1e-9));
  CHECK_THAT(tuned[2].se,
             WithinRel(std::sqrt(jackknife_by_hand(frame, Space::of(graph), 9, at(best.second))(1, 1)), 1e-8));

  const auto gap = [](const std::pair<Matrix, Matrix>& sd) -> Vector {
    return regression(sd.second.bottomRightCorner(3, 3)) - regression(sd.first).tail(2);
  };
  const Matrix covariance = jackknife_by_hand(frame, Space::of(graph), 9, gap);
  const std::vector<SlopeContrast>& slopes = result.within_between.slopes;
  REQUIRE(slopes.size() == 2);
  for (Eigen::Index term = 0; term < 2; ++term) {
    const double se = std::sqrt(covariance(term, term));
    CHECK_THAT(slopes[term].within - slopes[term].between, WithinRel(gap(all)[term], 1e-8));
    CHECK_THAT(slopes[term].se_of_difference, WithinRel(se, 1e-8));
    CHECK_THAT(slopes[term].p_value, WithinRel(two_sided_p(gap(all)[term] / se, 8), 1e-8));
  }
  CHECK(result.within_between.test.p_value == std::min({1.0, 2 * slopes[0].p_value, 2 * slopes[1].p_value}));
}

TEST_CASE("tuned takes no c below psi") {
  // Under independent errors all c near 0 are about as good, so the small blocks would often choose a lower one.
  const Graph graph = grid_neighbors(grid_points(20), Contiguity::rook);
  std::vector<double> gaps;
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    const Frame frame{normal_values(400, seed), {{"x", normal_values(400, 100 + seed)}}};
    const Result result = analyze(frame, graph, {.codings = {.scheme = Scheme::all, .pairs = Exactly{1}}});
    gaps.push_back(std::atanh(method_of(result, Estimator::tuned, Interval::jackknife).terms.back().estimate) -
                   std::atanh(method_of(result, Estimator::pooled, Interval::jackknife).terms.back().estimate));
  }
  CHECK_THAT(std::ranges::min(gaps), WithinAbs(0, 0.1));
}

TEST_CASE("On Lucas County the slopes within and between pairs differ, and the warning explains it") {
  const FitInput input = load_fit(read_bytes(source_path("configs/lucas.json")), source_path("configs"));
  const Result result = analyze(input.frame, input.graph, {.codings = {.count = 50}});
  // A NumPy implementation gives -0.47 +- 0.27 for age, and 0.12 +- 0.06 for the lot's size.
  const std::vector<Estimate>& rows = result.methods[result.headline].terms;
  for (const auto& [term, estimate, half_width] : {std::tuple{1, -0.47, 0.27}, {3, 0.12, 0.06}}) {
    CHECK_THAT(rows[term].estimate, WithinAbs(estimate, 0.005));
    CHECK_THAT(rows[term].upper - rows[term].estimate, WithinAbs(half_width, 0.005));
  }
  CHECK(result.within_between.slopes.at(0).p_value < 0.001);
  CHECK(result.within_between.slopes.at(3).p_value > 0.05);
  CHECK_THAT(warning(result.warnings, "within_between"), Contains("missing variable") && Contains("absorb"));
}

TEST_CASE("Each slope has a within-between test, even where there are more slopes than blocks") {
  const Graph graph = nearest_neighbors(scattered_points(400, 1), 6);
  Frame frame = example_frame(graph, 1);
  for (std::uint64_t seed = 10; seed < 30; ++seed)
    frame.predictors.push_back({"z" + std::to_string(seed), normal_values(400, seed)});
  const std::optional<std::size_t> blocks = GENERATE(std::optional<std::size_t>(), 6);
  const WithinBetween tests =
      analyze(frame, graph, {.codings = {.count = 5}, .inference = {.blocks = blocks}}).within_between;
  CHECK(std::ranges::count_if(tests.slopes, [](const SlopeContrast& slope) { return slope.p_value > 0; }) == 22);
  CHECK(tests.test.df1 == 22);
}

TEST_CASE("Residual correlation is measured by steps and by distance") {
  const Graph graph = grid_neighbors(grid_points(120), Contiguity::rook);
  const Result result = analyze(example_frame(graph, 1), graph, {.codings = {.scheme = Scheme::lattice, .count = 1}});
  // Each error is its own shock plus a quarter of four others': adjacent errors share two shocks, and none do from 3
  // steps on.
  const auto check = [](const CorrelationBin& bin, double expected) {
    // Couples overlap, so they are taken to be worth only as much as 2,000 independent ones at most.
    CHECK_THAT(bin.correlation, WithinAbs(expected, 4 / std::sqrt(std::min<double>(2000, bin.couples))));
  };
  REQUIRE(result.correlation_by_steps.size() == 6);
  check(result.correlation_by_steps[0], 0.5 / 1.25);
  check(result.correlation_by_steps[3], 0);
  CHECK(result.correlation_by_distance.at(0).to == 1);
  check(result.correlation_by_distance[0], 0.5 / 1.25);
  check(result.correlation_by_distance.at(1), 0.125 / 1.25);
  check(result.correlation_by_distance.at(6), 0);
  CHECK_THAT(result.share_of_units_used, WithinRel(1.0 / 3, 1e-12));
  CHECK_THAT(result.share_of_edges_used, WithinRel(2400.0 / 28560, 1e-12));
}

TEST_CASE("A trend that spans the blocks raises their warning, and short-range errors seldom do") {
  const Points points = grid_points(40);
  const Graph graph = grid_neighbors(points, Contiguity::rook);
  const auto warns = [&](const Frame& frame) {
    const Options options{.codings = {.count = 10}, .methods = {{Estimator::pooled, Interval::jackknife}}};
    return !warning(analyze(frame, graph, options).warnings, "block_sensitivity").empty();
  };
  double false_alarms = 0;
  for (std::uint64_t seed = 1; seed <= 60; ++seed) false_alarms += warns(example_frame(graph, seed)) ? 1 : 0;
  CHECK(false_alarms <= 60 * 0.05 + 4 * std::sqrt(60 * 0.05 * 0.95));
  Frame trending{normal_values(1600, 1)};
  for (std::size_t row = 0; row < 1600; ++row) trending.response[row] += points.east[row] + points.north[row];
  const Result result = analyze(trending, graph, {.codings = {.count = 10}, .inference = {.blocks = 32}});
  CHECK_THAT(warning(result.warnings, "block_sensitivity"), Contains("(Intercept)"));
}

}  // namespace bml::test
