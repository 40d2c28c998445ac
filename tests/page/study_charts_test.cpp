#include "page/study_charts.hpp"

#include <cmath>

#include "support/catch.hpp"

namespace bml::test {

TEST_CASE("Full coverage in a few replications has a long bar, and a mark for the failures") {
  const Json summary = Json::parse(R"({
    "varied_keys": [],
    "scenarios": [{"case": null, "settings": {"inference": {"level": 0.95}}}],
    "performance": [{"scenario": 1, "estimator": "besag", "interval": "jackknife", "term": "x1", "truth": 1,
                     "measure": "coverage", "value": 1, "mcse": 0, "used": 6, "failed": 94}]})");
  const Chart chart = coverage_charts(summary, Measures(stored_performance(summary), "coverage", false), "x1").at(0);
  // At a share of 1, Wilson's lower limit is n / (n + z^2).
  const std::vector<PlotPoint>& bar = chart.layers.at(1).points;
  CHECK(std::abs(bar.at(0).x - 600 / (6 + 1.96 * 1.96)) < 1e-9);
  CHECK(std::abs(bar.at(1).x - 100) < 1e-9);
  CHECK_THAT(svg_of(chart), Contains("over 10% failed"));
}

}  // namespace bml::test
