#include <Eigen/Cholesky>
#include <fmt/format.h>

#include "config/analysis_config.hpp"
#include "core/names.hpp"
#include "interval/scpc.hpp"
#include "interval/tile_views.hpp"
#include "math/distributions.hpp"
#include "method/methods.hpp"
#include "plan/plan.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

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

void check_adaptive(const MethodResult& method, const std::string& model) {
  const Json reference = read_json(source_path("tests/reference/adaptive_fit.json"));
  for (const auto& [term, expected] : reference.at(name(method.method.estimator)).at(model).items()) {
    CAPTURE(term);
    const Estimate& row = *std::ranges::find(method.terms, term, &Estimate::term);
    CHECK_THAT(row.estimate, agrees_with(expected["estimate"]));
    CHECK_THAT(row.lower, agrees_with(expected["lower"]));
    CHECK_THAT(row.upper, agrees_with(expected["upper"]));
    if (expected.contains("p_value")) CHECK_THAT(row.p_value, agrees_with(expected["p_value"], 1e-6));
  }
}

TileModels tile_models_in(const Json& inputs) {
  std::vector<Point3> centroids;
  for (const Json& point : inputs["centroid"]) centroids.push_back({point[0], point[1], 0});
  return {centroids, inputs["spread"].get<std::vector<double>>()};
}

Options few_codings() { return {.codings = {.count = 20}}; }

}  // namespace

TEST_CASE("From the reference's tiles, both views agree with it to 1e-8") {
  const Json& expected = long_range_case(
      GENERATE("columbus: CRIME ~ INC + HOVAL", "simulated 12 x 12 lattice", "lucas: log(price) ~ age"));
  const Json& inputs = expected["inputs"];
  const TileModels models = tile_models_in(inputs);
  for (std::size_t model = 0; model < TileModels::count; ++model) {
    CHECK_THAT(models[model].prior, agrees_with(expected["prior"][model]));
    CHECK_THAT(models[model].log_det_factor, agrees_with(expected["log_det_L"][model]));
  }
  const Matrix deletions = matrix_in(inputs["u"]);
  const ResidualFit fit(models, matrix_in(inputs["residual"]), matrix_in(inputs["Z"]));
  // The reference gives every tile the same leverage.
  const TileViews views(fit, {deletions, matrix_in(inputs["A"]), Matrix::Ones(deletions.rows(), deletions.cols())});
  CHECK_THAT(fit.unit_root_weight(), agrees_with(expected["unit_root_weight"]));
  CHECK(views.error_covariance.isApprox(matrix_in(expected["error_covariance"]), 1e-8));

  auto margin = views.margins.begin();
  for (const Json& result : expected["results"]) {
    const std::array both{margin->by_influence, margin->by_errors};
    for (std::size_t model = 0; model < TileModels::count; ++model) {
      CHECK_THAT(both[0].weights[model], agrees_with(result["influence_weights"][model]));
      CHECK_THAT(both[1].weights[model], agrees_with(expected["error_weights"][model]));
      CHECK_THAT(both[0].variances[model], agrees_with(result["influence_variances"][model]));
      CHECK_THAT(both[1].variances[model], agrees_with(result["error_variances"][model]));
    }
    for (std::size_t view = 0; view < 2; ++view)
      CHECK_THAT(both[view].half_width(0.95), agrees_with(result["half_widths"][view]));
    ++margin;
  }
}

TEST_CASE("From the reference's tiles, scpc agrees with it to 1e-8") {
  const Json& expected = long_range_case(GENERATE("columbus: CRIME ~ INC + HOVAL", "lucas: log(price) ~ age"));
  const Scpc scpc(tile_models_in(expected["inputs"]));
  CHECK(scpc.weights().cols() == expected.at("scpc")["q"]);
  CHECK_THAT(scpc.unconditional().critical_value(0.95), agrees_with(expected.at("scpc")["critical"]));
}

TEST_CASE("From the data, ols/adaptive and ols/scpc agree with the reference") {
  const std::string name = GENERATE("columbus: CRIME ~ INC + HOVAL", "lucas: log(price) ~ age");
  const Json& expected = long_range_case(name);
  const Result result = real_data_fit(name, R"("codings": {"count": 1}, "methods": ["ols/adaptive", "ols/scpc"])");
  check_adaptive(result.methods[0], name);
  for (std::size_t term = 0; term < expected["terms"].size(); ++term) {
    const Estimate& rival = result.methods[1].terms[term];
    CHECK_THAT(rival.se, agrees_with(expected["scpc"]["se"][term]));
    // The reference is unconditional, which is the floor of the critical value.
    const double critical = (rival.upper - rival.estimate) / rival.se;
    CHECK(critical >= (1 - 1e-8) * expected["scpc"]["critical"].get<double>());
    CHECK_THAT(t_quantile(0.975, rival.df), WithinRel(critical, 1e-8));
    CHECK((rival.p_value < 0.05) == (rival.lower * rival.upper > 0));
  }
}

TEST_CASE("From the data, pooled/adaptive agrees with the reference, the rise of sigma2 and psi included") {
  const std::string name = "lucas: log(price) ~ age";
  check_adaptive(
      real_data_fit(name, R"("codings": {"scheme": "all", "pairs": 1}, "methods": ["pooled/adaptive"])").methods[0],
      name);
}

TEST_CASE("adaptive is never shorter than the jackknife, and its se and df give its limits") {
  const auto [formula, model] =
      GENERATE(table<std::string, std::string>({{"log(price) ~ age + baths + wall", "{}"},
                                                {"log(price) ~ age + baths | syear", R"({"spatial_lag": true})"},
                                                {"log(price) ~ age + baths", R"({"family": "student_t"})"},
                                                {"I(price > 60000) ~ age + baths", R"({"family": "probit"})"},
                                                {"rooms ~ age + baths", R"({"family": "poisson"})"}}));
  const double level = GENERATE(0.95, 0.99);
  Json settings = Json::parse(model);
  settings["formula"] = formula;
  const Json summary = fit_summary(
      R"({"data": {"file": "lucas.csv", "coordinates": ["east", "north"], "filter": "id %% 12 == 0"},
          "codings": {"count": 20}, "combinations": {"ratio": "baths / age"}})",
      {{"model", settings}, {"inference", {{"level", level}}}});
  std::size_t compared = 0;
  for (const char* list : {"estimates", "combinations", "impacts"}) {
    for (const Json& row : summary[list]) {
      if (row["interval"] != "adaptive" || !row["se"].is_number()) continue;
      CAPTURE(formula, row.dump());
      const Json& floor = *std::ranges::find_if(summary[list], [&](const Json& other) {
        return other["interval"] == "jackknife" && other["estimator"] == row["estimator"] &&
               other["term"] == row["term"] && other.value("impact", "") == row.value("impact", "");
      });
      if (!floor["se"].is_number()) continue;
      const bool is_inverted = std::string_view(list) != "estimates" || !summary["instruments"].is_null();
      const double slack = 1e-6 * row["se"].get<double>();
      CHECK(number_in(row["lower"]) <= number_in(floor["lower"]) + slack);
      CHECK(number_in(row["upper"]) >= number_in(floor["upper"]) - slack);
      ++compared;
      if (is_inverted || kind_of_term(row["term"].get<std::string>(), family_in(summary)) != Term::Kind::coefficient)
        continue;
      CHECK_THAT(number_in(row["estimate"]) + t_quantile((1 + level) / 2, row["df"]) * number_in(row["se"]),
                 agrees_with(row["upper"]));
    }
  }
  CHECK(compared > 10);
}

TEST_CASE("adaptive's joint test is Wald's on its covariance where the tiles decide, whatever the level") {
  const auto headline_at = [](double level) {
    const Result result =
        real_data_fit("lucas: log(price) ~ baths + beds",
                      fmt::format(R"("codings": {{"count": 5}}, "inference": {{"level": {}}})", level));
    return result.methods[result.headline];
  };
  const MethodResult usual = headline_at(0.95);
  const Matrix covariance = Eigen::Map<const Matrix>(usual.covariance.data(), 4, 4).block(1, 1, 2, 2);
  const Eigen::Vector2d slopes(usual.terms[1].estimate, usual.terms[2].estimate);
  const JointTest& test = usual.tests.at(0);
  CHECK(test.df2 == 126);
  CHECK_THAT(test.statistic, WithinRel(slopes.dot(covariance.llt().solve(slopes)) / 2 * 126 / 127, 1e-9));
  CHECK_THAT(headline_at(0.5).tests.at(0).p_value, WithinRel(test.p_value, 1e-6));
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
  CHECK(headline(options) == "tuned/adaptive");
  options.inference.blocks = default_block_count(3000);
  CHECK(headline(options) == "tuned/jackknife");
  options = {.methods = {{Estimator::besag, Interval::jackknife}, {Estimator::ols, Interval::adaptive}}};
  CHECK(headline(options) == "besag/jackknife");
  options.methods.push_back({Estimator::tuned, Interval::adaptive});
  CHECK(headline(options) == "tuned/adaptive");
  options = {.codings = {.pairs = Exactly{30}}, .methods = {{Estimator::besag, Interval::adaptive}}};
  CHECK(headline(options) == "pooled/adaptive");
}

TEST_CASE("Without tiles the jackknife stands in, and says why") {
  const auto [rows, locations, reason] =
      GENERATE(std::tuple(47, 47, "under 48 rows"), std::tuple(700, 7, "under 8 locations"));
  Points points = scattered_points(rows, 2);
  for (int row = locations; row < rows; ++row) {
    points.east[row] = points.east[row % locations];
    points.north[row] = points.north[row % locations];
  }
  const Graph graph = nearest_neighbors(points, 4);
  const Result result = analyze(example_frame(graph, 1), graph, few_codings());
  CHECK_THAT(joined(result.notes), Contains(reason));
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
