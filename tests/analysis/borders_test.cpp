#include <Eigen/QR>

#include "absorb/absorber.hpp"
#include "linalg/matrix.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

// A map of 144 units in square regions, which may be observed in several periods with some gaps.
struct BorderExample {
  explicit BorderExample(std::uint32_t period_count, double region_side = 3) {
    const Points points = scattered_points(144, 4);
    for (std::uint32_t cell = 0; cell < 144 * period_count; ++cell) {
      if (period_count > 1 && cell % 13 == 0) continue;
      units.push_back(cell / period_count);
      periods.push_back(cell % period_count);
    }
    const Graph map = nearest_neighbors(points, 5);
    graph = period_count > 1 ? panel_graph(map, units, periods) : map;
    frame = example_frame(*graph, 2);
    for (const std::uint32_t unit : units)
      frame.regions.push_back(4 * static_cast<std::uint32_t>(points.east[unit] / region_side) +
                              static_cast<std::uint32_t>(points.north[unit] / region_side));
  }

  // Regresses the differences of all pairs on those of the predictors and of any effects' dummies.
  Vector slopes_by_hand(const Absorber::Groups& effects) const {
    std::vector<Link> pairs = links_of(*graph);
    std::erase_if(pairs, [&](Link pair) { return frame.regions[pair.first] == frame.regions[pair.second]; });
    const Eigen::Index k = std::ssize(frame.predictors);
    Matrix gaps = Matrix::Zero(pairs.size(), k + 144 * std::ssize(effects));
    Vector response(pairs.size());
    for (Eigen::Index pair = 0; pair < gaps.rows(); ++pair) {
      const auto [a, b] = pairs[pair];
      const double root = frame.weights.empty()
                              ? 1
                              : std::sqrt(frame.weights[a] * frame.weights[b] / (frame.weights[a] + frame.weights[b]));
      for (Eigen::Index column = 0; column < k; ++column)
        gaps(pair, column) = root * (frame.predictors[column].values[a] - frame.predictors[column].values[b]);
      for (std::size_t effect = 0; effect < effects.size(); ++effect) {
        gaps(pair, k + 144 * effect + effects[effect][a]) += root;
        gaps(pair, k + 144 * effect + effects[effect][b]) -= root;
      }
      response[pair] = root * (frame.response[a] - frame.response[b]);
    }
    return gaps.colPivHouseholderQr().solve(response).head(k);
  }

  std::vector<std::uint32_t> units;
  std::vector<std::uint32_t> periods;
  std::optional<Graph> graph;
  Frame frame;
};

const std::string states_config = R"j({"data": {"file": "produc.csv", "panel": {"unit": "state", "time": "year"}},
    "neighbors": {"file": "produc.gal"}, "model": {"formula": "log(gsp) ~ log(emp) + unemp | state + year", "border": "division"}})j";

}  // namespace

TEST_CASE("Border slopes are those of the pairs' differences, also with weights and effects in a panel") {
  const std::uint32_t periods = GENERATE(1, 3);
  const bool is_weighted = GENERATE(false, true);
  const bool has_effects = GENERATE(false, true);
  CAPTURE(periods, is_weighted, has_effects);
  BorderExample example(periods);
  for (const double value : normal_values(is_weighted ? example.units.size() : 0, 7))
    example.frame.weights.push_back(std::exp(value));
  Absorber::Groups effects;
  if (has_effects)
    effects = periods > 1 ? Absorber::Groups{example.units, example.periods} : Absorber::Groups{example.units};
  for (std::size_t row = 0; has_effects && periods == 1 && row < 144; ++row) effects[0][row] %= 7;
  const Vector expected = example.slopes_by_hand(effects);

  Absorber(effects, example.frame.weights).sweep(example.frame);
  const Result result =
      analyze(example.frame, *example.graph,
              {.methods = {{Estimator::tuned, Interval::adaptive}, {Estimator::ols, Interval::robust}}});
  for (const MethodResult& method : result.methods) {
    REQUIRE(method.terms.size() == 3);
    for (Eigen::Index slope = 0; slope < 2; ++slope) {
      CHECK_THAT(method.terms[slope].estimate, WithinAbs(expected[slope], 1e-9));
      CHECK(method.terms[slope].se > 0);
    }
  }
  CHECK(result.methods[0].terms[2].estimate == 1);
  CHECK(result.codings.empty());
  CHECK(result.residuals.size() == example.units.size());
}

TEST_CASE("A policy of one region gets no interval across borders, and a predictor that varies within it does") {
  BorderExample example(1, GENERATE(3.0, 6.0));
  if (GENERATE(false, true))
    std::ranges::replace_if(
        example.frame.regions, [](std::uint32_t region) { return region != 5; }, 0);
  for (std::size_t row = 0; row < 144; ++row)
    example.frame.predictors[1].values[row] = example.frame.regions[row] == 5 ? 1 : 0;
  const Result result = analyze(example.frame, *example.graph, {});
  const std::vector<Estimate>& slopes = result.methods[result.headline].terms;
  CHECK(slopes[0].status == Status::ok);
  CHECK(slopes[1].status == Status::few_places);
  CHECK(std::isnan(slopes[1].se));
  CHECK_THAT(warning(result.warnings, "few_places"), Contains("one region is on a side of every border"));
}

TEST_CASE("A border fit says what it rests on, with or without coordinates") {
  const Json summary = fit_summary(states_config);
  CHECK(summary["headline"] == "tuned/adaptive");
  CHECK(summary["counts"]["rows_used"] == 816);
  CHECK(summary["border"]["regions"] == 9);
  CHECK(summary["border"]["differences"] == 17 * summary["border"]["pairs"].get<int>());
  CHECK(summary["warnings"].empty());
  // With every state as a region, all links are pairs, and each is a border.
  const Json of_states = fit_summary(states_config, {{"model", {{"border", "state"}}}});
  CHECK(of_states["border"]["pairs"] == of_states["counts"]["edges"]);
  CHECK(of_states["border"]["borders"] == of_states["counts"]["edges"]);
}

TEST_CASE("A border fit opens from its folder as it was printed, and has no prediction") {
  const TemporaryFolder folder;
  const std::string out = (folder / "fit").string();
  const Response fit = run({.config = states_config, .folder = source_path("configs/data").string(), .out = out});
  const Response loaded = run({.command = Command::load, .folders = {out}});
  CHECK(loaded.text == fit.text);
  CHECK(loaded.warnings.empty());
  CHECK_THAT(run({.command = Command::report, .earlier = &loaded}).files.at("report.html"), Contains("Borders"));
  CHECK_THROWS_WITH(run({.command = Command::predict, .fit_folder = out, .prediction = {.accuracy = true}}),
                    Contains("no level to predict"));
}

TEST_CASE("The terms of an interaction that never differ across a border are dropped with a note") {
  const Json summary =
      fit_summary(states_config, {{"model", {{"formula", "log(gsp) ~ unemp * I(year > 1978) | state"}}}});
  CHECK_THAT(summary["notes"].dump(), Contains("Dropped") && Contains("I(year > 1978)TRUE"));
  CHECK(row_in(summary["estimates"], "tuned", "unemp:I(year > 1978)TRUE")["se"] > 0);
}

TEST_CASE("A border design refuses what it cannot fit, with the reason") {
  const auto [change, reason] = GENERATE(table<std::string, std::string>(
      {{R"({"model": {"border": "year"}})", "no two neighbors differ in its column"},
       {R"({"data": {"filter": "division == 6"}})", "its column has one value"},
       {R"({"model": {"border": "nation"}})", "nation"},
       {R"({"model": {"formula": "gsp ~ emp + year"}})", R"("year" never differs across a border)"},
       {R"({"model": {"formula": "gsp ~ 1"}})", "the formula has none"},
       {R"({"model": {"formula": "year ~ emp"}})", "the response never differs"},
       {R"j({"model": {"formula": "gsp ~ lag(emp)"}})j", "takes no lag() terms"},
       {R"({"model": {"formula": "gsp ~ 1 | emp ~ pc"}})", "model.border takes no instruments"},
       {R"({"model": {"spatial_lag": true}})", "model.border takes no model.spatial_lag"},
       {R"({"model": {"family": "student_t"}})", "model.border takes no family other than gaussian"},
       {R"({"methods": ["besag/adaptive"]})", "besag/adaptive has no place"},
       {R"({"inference": {"tuning": 0.5}})", "inference.tuning has no place"},
       {R"({"inference": {"scales": true}})", "inference.scales has no place"},
       {R"({"export": {"effects": true}})", "export.effects has no place"}}));
  CHECK_THROWS_WITH(fit_summary(states_config, Json::parse(change)), Contains(reason));
}

}  // namespace bml::test
