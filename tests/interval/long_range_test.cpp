#include <fmt/format.h>

#include "core/names.hpp"
#include "evidence/plan.hpp"
#include "interval/scpc.hpp"
#include "interval/tile_views.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

const Json& long_range_case(const std::string& name) {
  static const Json reference = read_json(source_path("tests/reference/long_range.json"));
  return reference.at("cases").at(name);
}

Matrix matrix_in(const Json& rows) {
  Matrix matrix(rows.size(), rows[0].size());
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    for (Eigen::Index column = 0; column < matrix.cols(); ++column)
      matrix(row, column) = rows[row].is_array() ? rows[row][column] : rows[row];
  }
  return matrix;
}

auto agrees_with(const Json& value, double tolerance = 1e-8) { return WithinRel(value.get<double>(), tolerance); }

Result real_data_fit(const std::string& name, const std::string& more) {
  const std::string data = name.starts_with("columbus") ? R"("file": "columbus.csv", "coordinates": ["X", "Y"])"
                                                        : R"("file": "lucas.csv", "coordinates": ["east", "north"])";
  const FitInput input = load_fit(fmt::format(R"({{"data": {{{}}}, "model": {{"formula": "{}"}}, {}}})", data,
                                              name.substr(name.find(':') + 1), more),
                                  source_path("configs/data"));
  return analyze(input.frame, input.graph, input.options);
}

Options few_codings() { return {.codings = {.count = 20}}; }

}  // namespace

TEST_CASE("From the reference's tiles, both views and scpc agree with it to 1e-8") {
  const Json& expected = long_range_case(
      GENERATE("columbus: CRIME ~ INC + HOVAL", "simulated 12 x 12 lattice", "lucas: log(price) ~ age"));
  const Json& inputs = expected["inputs"];
  std::vector<Point3> centroids;
  for (const Json& point : inputs["centroid"]) centroids.push_back({point[0], point[1], 0});
  const TileModels models(centroids, inputs["spread"].get<std::vector<double>>());
  for (std::size_t model = 0; model < TileModels::count; ++model) {
    CHECK_THAT(models[model].prior, agrees_with(expected["prior"][model]));
    CHECK_THAT(models[model].log_det_factor, agrees_with(expected["log_det_L"][model]));
    CHECK_THAT(models[model].sum, agrees_with(expected["sum_of_C"][model]));
  }
  const Matrix deletions = matrix_in(inputs["u"]);
  const TileViews views(models, deletions, matrix_in(inputs["A"]), matrix_in(inputs["residual"]),
                        matrix_in(inputs["Z"]));
  CHECK_THAT(views.unit_root_weight(), agrees_with(expected["unit_root_weight"]));
  CHECK(views.error_covariance().isApprox(matrix_in(expected["error_covariance"]), 1e-8));

  Eigen::Index term = 0;
  for (const Json& result : expected["results"]) {
    const std::array both{views.by_influence({term}, Matrix::Ones(1, 1)), views.by_errors({term}, Matrix::Ones(1, 1))};
    for (std::size_t model = 0; model < TileModels::count; ++model) {
      CHECK_THAT(both[0].weights[model], agrees_with(result["influence_weights"][model]));
      CHECK_THAT(both[1].weights[model], agrees_with(expected["error_weights"][model]));
      CHECK_THAT(both[0].covariances[model](0, 0), agrees_with(result["influence_variances"][model]));
      CHECK_THAT(both[1].covariances[model](0, 0), agrees_with(result["error_variances"][model]));
    }
    for (std::size_t view = 0; view < 2; ++view)
      CHECK_THAT(both[view].half_width(0.95), agrees_with(result["half_widths"][view]));
    ++term;
  }
  const std::vector<Eigen::Index> tested =
      expected["joint"]["terms"][0] == "INC" ? std::vector<Eigen::Index>{1, 2} : std::vector<Eigen::Index>{0, 1};
  const Vector gaps = Vector(matrix_in(inputs["estimate"]))(tested);
  CHECK_THAT(views.by_influence(tested, Matrix::Identity(2, 2)).p_value(gaps),
             agrees_with(expected["joint"]["p_values"][0]));
  CHECK_THAT(views.by_errors(tested, Matrix::Identity(2, 2)).p_value(gaps),
             agrees_with(expected["joint"]["p_values"][1]));

  if (!expected.contains("scpc")) return;
  const Scpc scpc(models);
  CHECK(scpc.weights().cols() == expected["scpc"]["q"]);
  CHECK_THAT(scpc.critical_value(0.95), agrees_with(expected["scpc"]["critical"]));
}

TEST_CASE("From the data, ols/adaptive and ols/scpc agree with the reference") {
  const std::string name = GENERATE("columbus: CRIME ~ INC + HOVAL", "lucas: log(price) ~ age");
  const Json& expected = long_range_case(name);
  const Result result = real_data_fit(name, R"("codings": {"count": 1}, "methods": ["ols/adaptive", "ols/scpc"])");
  const MethodResult& adaptive = result.methods[0];
  const std::size_t k = expected["terms"].size();
  for (std::size_t term = 0; term < k; ++term) {
    const Estimate& row = adaptive.terms[term];
    const Json& own = expected["results"].at(row.term);
    CHECK_THAT(row.lower, agrees_with(own["lower"]));
    CHECK_THAT(row.upper, agrees_with(own["upper"]));
    CHECK_THAT(row.p_value, agrees_with(std::max(own["p_values"][0], own["p_values"][1]), 1e-7));
    for (std::size_t other = 0; other < k; ++other)
      CHECK_THAT(adaptive.covariance[term * (k + 1) + other], agrees_with(expected["covariance"][term][other]));
    const Estimate& rival = result.methods[1].terms[term];
    CHECK_THAT(rival.se, agrees_with(expected["scpc"]["se"][term]));
    CHECK_THAT((rival.upper - rival.estimate) / rival.se, agrees_with(expected["scpc"]["critical"]));
    CHECK((rival.p_value < 0.05) == (rival.lower * rival.upper > 0));
  }
  if (k == 3) CHECK_THAT(adaptive.tests.at(0).p_value, agrees_with(expected["joint"]["p_values"][1]));
}

TEST_CASE("From the data, pooled/adaptive agrees with the reference, the rise of sigma2 and psi included") {
  const Json expected = read_json(source_path("tests/reference/long_range_pairs.json"));
  const Result result = real_data_fit("lucas: log(price) ~ age",
                                      R"("codings": {"scheme": "all", "pairs": 1}, "methods": ["pooled/adaptive"])");
  for (const Estimate& row : result.methods[0].terms) {
    CAPTURE(row.term);
    CHECK_THAT(row.estimate, agrees_with(expected.at(row.term)["estimate"]));
    CHECK_THAT(row.lower, agrees_with(expected.at(row.term)["lower"]));
    CHECK_THAT(row.upper, agrees_with(expected.at(row.term)["upper"]));
  }
}

TEST_CASE("Tiles keep the rows of a location together, and lie under the sphere for degrees") {
  Points points = scattered_points(90, 3);
  for (std::size_t row = 0; row < 810; ++row) {
    points.east.push_back(points.east[row % 90]);
    points.north.push_back(points.north[row % 90]);
  }
  points.geographic = GENERATE(false, true);
  const Graph graph = nearest_neighbors(points, 6);
  const Locations& locations = Space::of(graph).locations;
  const Tiles tiles = Plan(graph, {}, 3).tiles();
  REQUIRE(tiles.blocks.count == 90);
  for (Unit unit = 0; unit < locations.size(); ++unit)
    CHECK(tiles.centroids[tiles.blocks.of_unit[unit]] == locations.in_space(unit));
  CHECK(std::count(tiles.spreads.begin(), tiles.spreads.end(), 0) == 90);

  CHECK(tile_count(Space::of(nearest_neighbors(points, 6, {.min_distance = 0}))) == 15);

  Options options = few_codings();
  options.methods.push_back({Estimator::pooled, Interval::scpc});
  for (const MethodResult& method : analyze(example_frame(graph, 1), graph, options).methods)
    CHECK(method.terms[1].lower < method.terms[1].upper);
}

TEST_CASE("The tiles of large data are those that a direct cut gives") {
  const Graph graph = linked_neighbors(scattered_points(100'003, 1), std::vector<Link>{{0, 1}});
  CHECK((Plan(graph, {}, 3).tiles().blocks.of_unit == compact_blocks(Space::of(graph), most_tiles).of_unit));
}

TEST_CASE("adaptive is the headline unless the user chose blocks or other methods, or there are no tiles") {
  const Graph graph = nearest_neighbors(scattered_points(3000, 1), 6);
  const Frame frame = example_frame(graph, 1);
  const auto headline = [&](const Options& options) {
    const Result result = analyze(frame, graph, options);
    return name(result.methods[result.headline].method);
  };
  Options options;
  CHECK(headline(options) == "besag/adaptive");
  options.inference.blocks = default_block_count(3000);
  CHECK(headline(options) == "besag/jackknife");
  options = {.methods = {{Estimator::besag, Interval::jackknife}, {Estimator::ols, Interval::adaptive}}};
  CHECK(headline(options) == "besag/jackknife");
  options.methods.push_back({Estimator::tuned, Interval::adaptive});
  CHECK(headline(options) == "tuned/adaptive");
  options = {.codings = {.pairs = Exactly{30}}, .methods = {{Estimator::besag, Interval::adaptive}}};
  CHECK(headline(options) == "pooled/adaptive");
}

TEST_CASE("Without tiles the jackknife stands in, and says why") {
  const auto [rows, locations, reason] =
      GENERATE(std::tuple(47, 47, "under 48 rows"), std::tuple(700, 7, "under 8 locations"),
               std::tuple(500, 0, "no coordinates"));
  Points points = scattered_points(rows, 2);
  for (int row = locations; locations > 0 && row < rows; ++row) {
    points.east[row] = points.east[row % locations];
    points.north[row] = points.north[row % locations];
  }
  Graph graph = nearest_neighbors(points, 4);
  if (locations == 0) graph = linked_neighbors(rows, links_of(graph));
  const Result result = analyze(example_frame(graph, 1), graph, few_codings());
  CHECK_THAT(warning(result.warnings, "no_tiles"), Contains(reason));
  CHECK(result.methods[result.headline].method.interval == Interval::jackknife);
  CHECK(method_of(result, Estimator::ols, Interval::adaptive).covariance ==
        method_of(result, Estimator::ols, Interval::jackknife).covariance);
}

TEST_CASE("A trend that the model lacks is warned of as a unit root") {
  const Points points = scattered_points(3000, 1);
  const Graph graph = nearest_neighbors(points, 6);
  Frame frame = example_frame(graph, 1);
  CHECK(warning(analyze(frame, graph, few_codings()).warnings, "unit_root").empty());
  for (std::size_t row = 0; row < 3000; ++row) frame.response[row] += points.east[row];
  CHECK_THAT(warning(analyze(frame, graph, few_codings()).warnings, "unit_root"), Contains("may not exist"));
}

TEST_CASE("A term within one tile has no adaptive se, and a joint test takes at most a quarter of the tiles") {
  const Graph graph = nearest_neighbors(scattered_points(90, 1), 6);
  const Space& space = Space::of(graph);
  const Tiles tiles = Plan(graph, {}, 3).tiles();
  Frame frame = example_frame(graph, 1);
  frame.predictors.push_back({"local", std::vector<double>(90)});
  for (Unit unit = 0; unit < 90; ++unit)
    frame.predictors[2].values[space.locations.row_of_unit[unit]] = tiles.blocks.of_unit[unit] == 3 ? 1 : 0;
  const Options options{.methods = {{Estimator::pooled, Interval::adaptive}}};
  const MethodResult lost = analyze(frame, graph, options).methods[0];
  for (const Estimate& row : lost.terms) {
    CHECK(row.status == (row.term == "local" ? Status::lost_with_block : Status::ok));
    CHECK(std::isnan(row.upper) == (row.term == "local"));
  }
  CHECK_THAT(lost.tests[0].note, Contains("no standard error"));
  frame.predictors[2].values = normal_values(90, 8);
  CHECK(analyze(frame, graph, options).methods[0].tests[0].p_value < 0.01);
  frame.predictors.push_back({"fourth", normal_values(90, 9)});
  CHECK(analyze(frame, graph, options).methods[0].tests[0].note == "15 tiles can test 3 restrictions, and it has 4");
}

}  // namespace bml::test
