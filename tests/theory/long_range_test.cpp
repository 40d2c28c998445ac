// Bands are four Monte Carlo standard errors about the coverage that a NumPy implementation found, or about 96%, since
// the larger of two p-values is a little conservative.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"
#include "support/studies.hpp"

namespace bml::test {

TEST_CASE("adaptive covers under a long field, where the jackknife does not, and costs nothing under a SEM") {
  const FinishedStudy study(R"({"design": {"layout": {"type": "lattice", "side": 50}, "beta": [0, 0]},
      "cases": [{"set": {"design.predictors": [{"range": 10, "nugget": 0.1}], "design.errors": {"range": 10, "nugget": 0.1}}},
                {"set": {"design.predictors": [{"lambda": 0.8}], "design.errors": {"lambda": 0.8}}}],
      "redraw": ["predictors"], "codings": {"count": 30}, "methods": ["pooled/jackknife", "pooled/adaptive"],
      "tests": ["slopes_adaptive", "unit_root"], "replications": 1000})");
  for (const auto& [term, long_field, sem] : {std::tuple{"(Intercept)", 0.941, 0.956},
                                              {"x1", 0.965, 0.965},
                                              {"sigma2", 0.935, 0.942},
                                              {"psi", 0.925, 0.946}}) {
    CAPTURE(term);
    CHECK_THAT(study.value(1, "pooled/adaptive", term, "coverage"), happens_about(long_field, 1000));
    CHECK_THAT(study.value(2, "pooled/adaptive", term, "coverage"), happens_about(sem, 1000));
  }
  CHECK_THAT(study.value(1, "pooled/jackknife", "(Intercept)", "coverage"), happens_about(0.638, 1000));
  CHECK_THAT(study.value(2, "pooled/adaptive", "x1", "width") / study.value(2, "pooled/jackknife", "x1", "width"),
             WithinAbs(1, 0.1));
  const Json& tests = study.summary["tests"];
  CHECK_THAT(tests[0]["rejection"].get<double>(),
             WithinAbs(1 - study.value(1, "pooled/adaptive", "x1", "coverage"), 1e-9));
  CHECK(tests[3]["rejection"] == 0);
}

TEST_CASE("adaptive covers with many rows a location, however they are paired, and with absorbed effects") {
  const Points places = scattered_points(100, 1);
  std::string csv = "east,north,place,period\n";
  for (std::size_t row = 0; row < 2000; ++row)
    csv += fmt::format("{},{},{},{}\n", places.east[row % 100], places.north[row % 100], row % 100, row / 100);
  const TemporaryFolder folder;
  Json config =
      Json::parse(R"({"cases": [{}, {"set": {"neighbors.min_distance": 0}}, {"set": {"neighbors.within": "period"}},
      {"set": {"neighbors.within": "period", "model.formula": "y ~ x1 | place + period"}}], "redraw": ["predictors"],
      "codings": {"count": 30}, "methods": ["pooled/adaptive", "tuned/adaptive"], "replications": 1000})");
  config["design"]["layout"] = {
      {"type", "file"}, {"file", folder.write("panel.csv", csv)}, {"coordinates", {"east", "north"}}};
  const FinishedStudy study(config.dump());
  for (std::size_t scenario = 1; scenario <= 4; ++scenario) {
    CAPTURE(scenario);
    for (const char* method : {"pooled/adaptive", "tuned/adaptive"})
      CHECK_THAT(study.value(scenario, method, "x1", "coverage"), happens_about(0.96, 1000));
  }
}

}  // namespace bml::test
