#include <fmt/format.h>

#include "simulate/fit_noise.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

// A fit of 120 rows in a folder, which may be taken as 40 units in 3 periods.
struct FitForPlacebo {
  explicit FitForPlacebo(const std::string& changes = "{}") {
    const Points points = scattered_points(40, 1);
    const std::vector<double> values = normal_values(360, 2);
    std::string csv = "unit,time,x,y,x1,w,zone,price\n";
    for (std::size_t row = 0; row < 120; ++row) {
      const double east = points.east[row / 3];
      csv += fmt::format("{},{},{},{},{},{},{},{}\n", row / 3, row % 3, east, points.north[row / 3], values[row],
                         std::exp(values[120 + row]),
                         static_cast<int>(east / 2) + 4 * static_cast<int>(points.north[row / 3] / 2),
                         row == 7 ? "" : std::to_string(values[row] + std::sin(east) + values[240 + row]));
    }
    folder.write("data.csv", csv);
    Json config = Json::parse(
        R"({"data": {"file": "data.csv", "coordinates": ["x", "y"], "panel": {"unit": "unit", "time": "time"}},
                                  "model": {"formula": "price ~ x1 + y"}, "codings": {"count": 5}})");
    config.merge_patch(Json::parse(changes));
    summary = Json::parse(
        run({.config = config.dump(), .folder = folder.path().string(), .out = (folder / "fit").string()}).summary);
  }

  Response placebo(std::size_t replications, const std::string& out = "") const {
    return run({.command = Command::placebo,
                .overrides = {fmt::format("replications={}", replications)},
                .out = out.empty() ? "" : (folder / out).string(),
                .fit_folder = (folder / "fit").string()});
  }

  TemporaryFolder folder;
  Json summary;
};

}  // namespace

TEST_CASE("A placebo repeats a fit of any kind on its own rows, with all slopes at 0") {
  const std::string changes = GENERATE(
      as<std::string>(), "{}", R"({"data": {"panel": null}, "inference": {"clusters": "zone", "cutoff": [1, 2]}})",
      R"({"model": {"formula": "price ~ x1 + l(x1) | unit + time", "weights": "w"}, "hypotheses": {"none": "x1", "one": "x1 = 1"}})",
      R"({"model": {"border": "zone"}, "codings": null})", R"({"model": {"family": "student_t"}})",
      R"j({"model": {"formula": "price ~ x1 + lag(x1)"}, "inference": {"blocks": {"column": "zone"}}})j",
      R"({"model": {"formula": "I(price > 0) ~ x1", "family": "probit"}})",
      R"j({"model": {"formula": "I(round(w * price^2)) ~ x1 + offset(log(w))", "family": "poisson"}})j");
  CAPTURE(changes);
  const FitForPlacebo fit(changes);
  const Json study = Json::parse(fit.placebo(4).summary);
  CHECK(study["scenarios"][0]["n"] == fit.summary["counts"]["rows_used"]);
  CHECK(study["tests"].size() == (fit.summary.contains("hypotheses") ? 1 : 0));
  std::size_t methods = 0;
  for (const Json& row : study["placebo"]) {
    if (row["term"] != "x1") continue;
    ++methods;
    CHECK(row["estimate"] ==
          row_in(fit.summary["estimates"], row["estimator"], "x1", "interval", row["interval"])["estimate"]);
    if (row["interval"] == "adaptive") CHECK(row["used"] == 4);
  }
  CHECK(methods == fit.summary["covariances"].size());
}

TEST_CASE("A placebo is a study that grows and resumes, also from its own config") {
  const FitForPlacebo fit(R"({"methods": ["tuned/adaptive"]})");
  fit.placebo(3, "study");
  CHECK_THAT(joined(fit.placebo(6, "study").notes), Contains("Resuming with 3 saved replications"));
  const Response grown = run({.command = Command::study,
                              .config_file = (fit.folder / "study/config.json").string(),
                              .overrides = {"replications=19"},
                              .out = (fit.folder / "study").string()});
  CHECK_THAT(joined(grown.notes), Contains("Resuming with 6 saved replications"));
  CHECK(grown.summary == fit.placebo(19).summary);
  // The real slope on x1 is 1, and beyond all 19 draws.
  CHECK(read_csv(fit.folder / "study/placebo.csv").at(0).at("p_value") == "0.05");
  CHECK_THAT(grown.text, Contains("false rejections %") && Contains("placebo p"));
}

TEST_CASE("A placebo refuses instruments, the lag and changed data, with the reason") {
  CHECK_THROWS_WITH(FitForPlacebo(R"({"model": {"formula": "price ~ 1 | x1 ~ w"}})").placebo(2),
                    Contains("a placebo takes no instruments. Noise"));
  CHECK_THROWS_WITH(FitForPlacebo(R"({"model": {"spatial_lag": true}})").placebo(2),
                    Contains("a placebo takes no model.spatial_lag. With"));
  const FitForPlacebo fit;
  fit.folder.write("data.csv", read_bytes(fit.folder / "data.csv") + "\n");
  CHECK_THROWS_WITH(fit.placebo(2), Contains("has changed since") && Contains("A placebo needs the data"));
}

TEST_CASE("The noise of the layout fit has the covariance that its design states") {
  const Graph units = nearest_neighbors({{0, 1, 3}, {0, 0, 0}}, 1);
  const std::vector<std::uint32_t> unit_of_row{0, 1, 2, 0};
  const std::vector<std::uint32_t> period_of_row{0, 0, 0, 1};
  const FittedRows rows{.frame = {.weights = {0.5, 1, 1.5, 1}},
                        .graph = panel_graph(units, unit_of_row, period_of_row),
                        .shocked_regions = {0, 0, 1, 0}};
  Design design;
  design.errors = {
      .type = ProcessSettings::Type::field, .variance = 2, .kernel = {.nugget = 0.25, .parts = {{0.4, 1}, {0.6, 5}}}};
  design.weighted_noise = 0.5;
  design.regions.sd = 0.7;
  design.panel.persistence = 0.6;
  std::vector<StreamKey> keys;
  while (keys.size() < 20'000) keys.push_back(StreamKey(1).with(keys.size()));
  const std::vector<std::vector<double>> draws = FitNoise(design, rows).draw(keys);
  const auto field = [](double distance) { return 1.5 * (0.4 * std::exp(-distance) + 0.6 * std::exp(-distance / 5)); };
  // The first row has the variance 3.49, and no other has more.
  const std::array expected{2 + 1 + 0.49, field(1) + 0.49, field(3), 0.6 * (1.5 + std::sqrt(1.5 * 1.0) + 0.49)};
  for (std::size_t row = 0; row < expected.size(); ++row) {
    double sum = 0;
    for (const std::vector<double>& values : draws) sum += values[0] * values[row];
    CHECK_THAT(sum / 20'000, WithinAbs(expected.at(row), 4 * 3.49 * std::sqrt(2.0 / 20'000)));
  }
}

}  // namespace bml::test
