#include <set>

#include "absorb/absorber.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

Options options_for_scales() {
  return {.codings = {.count = 2}, .methods = {{Estimator::ols, Interval::adaptive}}, .exports_cells = true};
}

// Fits ols with the scale's cells, and any further groups, absorbed.
std::vector<Estimate> with_cells_absorbed(Frame frame, const Graph& graph, const ScaleSlopes& scale,
                                          const std::vector<std::uint32_t>& periods = {},
                                          Absorber::Groups groups = {}) {
  refine_groups(groups.emplace_back(periods.empty() ? std::vector<std::uint32_t>(graph.size()) : periods),
                scale.cell_of_row);
  Absorber(groups, frame.weights).sweep(frame);
  Options options = options_for_scales();
  options.exports_cells = false;
  return analyze(frame, graph, options).methods[0].terms;
}

void check_slopes_agree(const ScaleSlopes& scale, const std::vector<Estimate>& absorbed, double se_tolerance) {
  for (std::size_t slope = 0; slope < scale.slopes.size(); ++slope) {
    CAPTURE(scale.cells, slope);
    CHECK_THAT(scale.slopes[slope].estimate, WithinAbs(absorbed[slope].estimate, 1e-9));
    CHECK_THAT(scale.slopes[slope].se, WithinRel(absorbed[slope].se, se_tolerance));
  }
}

std::vector<double> uneven_weights(std::size_t count) {
  std::vector<double> weights = normal_values(count, 9);
  for (double& weight : weights) weight = std::exp(weight);
  return weights;
}

}  // namespace

TEST_CASE("Each scale has the slopes of ols with its cells absorbed, and nearly its errors") {
  const Graph graph = nearest_neighbors(scattered_points(1100, 3), 5);
  Frame frame = example_frame(graph, 4);
  const std::string kind = GENERATE("plain", "weighted", "clustered", "without an intercept");
  CAPTURE(kind);
  if (kind == "weighted") frame.weights = uneven_weights(graph.size());
  if (kind == "clustered") frame = with_clusters(frame);
  frame.intercept = kind != "without an intercept";
  const Result result = analyze(frame, graph, options_for_scales());
  REQUIRE(result.scales.size() == 5);
  for (std::size_t level = 0; level < result.scales.size(); ++level) {
    const ScaleSlopes& scale = result.scales[level];
    CHECK(scale.cells == std::size_t{1} << (2 * level));
    // The points fill a square of side 33, and a few of them span only a part of their cell.
    CHECK_THAT(scale.width, WithinRel(33.0 / (1U << level), level < 3 ? 0.1 : 0.4));
    // Cells within tiles leave the errors' view nothing, and only that view differs.
    check_slopes_agree(scale, with_cells_absorbed(frame, graph, scale),
                       scale.cells > 128 && kind != "weighted" ? 1e-7 : 0.1);
  }
  if (frame.intercept) CHECK_THAT(result.scales[0].slopes[0].se, WithinRel(result.methods[0].terms[1].se, 1e-8));
}

TEST_CASE("Cells nest, hold about as many rows each, and never part a location") {
  Points points = scattered_points(3000, 5);
  const bool has_crowd = GENERATE(false, true);
  for (std::size_t row = 1; has_crowd && row < 1500; ++row) {
    points.east[row] = points.east[row < 1000 ? 0 : row - row % 5];
    points.north[row] = points.north[row < 1000 ? 0 : row - row % 5];
  }
  const Graph graph = nearest_neighbors(points, 5);
  const std::vector<ScaleSlopes> scales = analyze(example_frame(graph, 1), graph, options_for_scales()).scales;
  for (std::size_t level = 1; level < scales.size(); ++level) {
    const std::vector<std::uint32_t>& cells = scales[level].cell_of_row;
    std::map<std::uint32_t, std::set<std::uint32_t>> holders;
    std::map<std::pair<double, double>, std::set<std::uint32_t>> of_places;
    std::vector<std::size_t> sizes(scales[level].cells);
    for (std::size_t row = 0; row < cells.size(); ++row) {
      holders[cells[row]].insert(scales[level - 1].cell_of_row[row]);
      of_places[{points.east[row], points.north[row]}].insert(cells[row]);
      ++sizes.at(cells[row] - 1);
    }
    const auto has_one = [](const auto& entry) { return entry.second.size() == 1; };
    CHECK(holders.size() == scales[level].cells);
    CHECK(std::ranges::all_of(holders, has_one));
    CHECK(std::ranges::all_of(of_places, has_one));
    CHECK((has_crowd || std::ranges::max(sizes) - std::ranges::min(sizes) <= 1));
    CHECK(scales[level].width < 0.7 * scales[level - 1].width);
  }
}

TEST_CASE("In a panel the scales absorb cell by period, and other effects are swept out with the cells") {
  std::vector<std::uint32_t> units;
  std::vector<std::uint32_t> periods;
  for (std::uint32_t cell = 0; cell < 900; ++cell) {
    if (cell % 11 == 0) continue;
    units.push_back(cell / 3);
    periods.push_back(cell % 3);
  }
  const Graph graph = panel_graph(nearest_neighbors(scattered_points(300, 2), 4), units, periods);
  const Frame frame = example_frame(graph, 6);
  const Absorber::Groups effects = GENERATE_REF(Absorber::Groups(), Absorber::Groups{units});
  Frame swept = frame;
  Absorber(effects).sweep(swept);
  const Result result = analyze(swept, graph, options_for_scales());
  REQUIRE(result.scales.size() == 4);
  for (const ScaleSlopes& scale : result.scales)
    check_slopes_agree(scale, with_cells_absorbed(frame, graph, scale, periods, effects),
                       effects.empty() ? 0.15 : 1e-6);

  Options usual = options_for_scales();
  usual.exports_cells = false;
  CHECK(analyze(swept, graph, usual).scales.size() == (effects.empty() ? 4 : 0));
}

TEST_CASE("A predictor that is constant within cells has no slope there, and leaves the others theirs") {
  const Points points = grid_points(32);
  const Graph graph = grid_neighbors(points, Contiguity::rook);
  Frame frame = example_frame(graph, 8);
  Frame with_squares = frame;
  Predictor& squares = with_squares.predictors.emplace_back(Predictor{"squares"});
  for (std::size_t row = 0; row < graph.size(); ++row)
    squares.values.push_back(std::sin(std::floor((points.east[row] - points.east[0]) / 4) * 3 +
                                      std::floor((points.north[row] - points.north[0]) / 4)));
  const bool has_effects = GENERATE(false, true);
  std::vector<std::uint32_t> thirds(graph.size());
  for (std::size_t row = 0; row < thirds.size(); ++row) thirds[row] = row % 3;
  const Absorber::Groups effects = has_effects ? Absorber::Groups{thirds} : Absorber::Groups();
  Absorber(effects).sweep(with_squares);
  for (const ScaleSlopes& scale : analyze(with_squares, graph, options_for_scales()).scales) {
    CHECK(scale.slopes[2].status == (scale.cells >= 64 ? Status::singular : Status::ok));
    CHECK(std::isnan(scale.slopes[2].estimate) == (scale.cells >= 64));
    if (scale.cells >= 64)
      CHECK_THAT(scale.slopes[0].estimate,
                 WithinAbs(with_cells_absorbed(frame, graph, scale, {}, effects)[0].estimate, 1e-9));
  }
}

TEST_CASE("A fit that cannot have scales goes without them, and refuses them if asked") {
  const std::string config = R"({"data": {"file": "columbus.csv", "coordinates": ["X", "Y"]},
                                 "model": {"formula": "CRIME ~ INC + HOVAL"}, "codings": {"count": 5}})";
  CHECK(fit_summary(config)["scales"].size() == 3 * 2);
  CHECK_FALSE(fit_summary(config, {{"inference", {{"scales", false}}}}).contains("scales"));
  const auto [change, reason] = GENERATE(table<std::string, std::string>(
      {{R"({"model": {"spatial_lag": true}})", "model.spatial_lag"},
       {R"({"model": {"formula": "CRIME ~ INC | HOVAL ~ X"}})", "instruments"},
       {R"({"model": {"family": "student_t"}})", "family other than gaussian"},
       {R"({"data": {"coordinates": null, "id": "POLYID"}, "neighbors": {"file": "columbus.gal"}})",
        "data without coordinates"}}));
  Json changes = Json::parse(change);
  CHECK_FALSE(fit_summary(config, changes).contains("scales"));
  changes["inference"]["scales"] = true;
  CHECK_THROWS_WITH(fit_summary(config, changes), Contains("inference.scales takes no " + reason));
}

}  // namespace bml::test
