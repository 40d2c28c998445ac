// Monte Carlo checks against theory. Bounds are four Monte Carlo standard errors, or a stated band with enough
// replications that its edges are about that far from the expected value.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"
#include "support/studies.hpp"

namespace bml::test {

TEST_CASE("Under the paper's model, Fisher's interval for psi holds and the paper's does not") {
  const FinishedStudy study(
      R"({"design": {"layout": {"type": "pairs", "pairs": 100}, "errors": {"process": "pairs", "psi": 0.9}},
      "codings": {"count": 1}, "methods": ["single/fisher", "single/fisher_diagonal"], "replications": 20000})");
  for (const auto& [method, expected] : {std::pair{"single/fisher", 0.947}, {"single/fisher_diagonal", 0.85}}) {
    const Json& coverage = study.measure(1, method, "psi", "coverage");
    CHECK_THAT(coverage["value"].get<double>(), WithinAbs(expected, 4 * coverage["mcse"].get<double>()));
  }
  const Json& last = study.summary["correlations"].back();
  REQUIRE((last["first"] == "sigma2" && last["second"] == "psi"));
  CHECK_THAT(last["correlation"].get<double>(), WithinAbs(0.9 / std::sqrt(1.81), 4 * last["mcse"].get<double>()));
}

TEST_CASE("The tests of psi = 0 and of the slopes keep their size") {
  const FinishedStudy study(
      R"({"design": {"layout": {"type": "pairs", "pairs": 2000}, "beta": [0, 0]}, "codings": {"count": 1},
      "methods": ["single/fisher"], "tests": ["psi_wald", "psi_lr", "psi_score", "slopes"], "replications": 4000})");
  REQUIRE(study.summary["tests"].size() == 4);
  for (const Json& test : study.summary["tests"])
    CHECK_THAT(test["rejection"].get<double>(), WithinAbs(0.05, 4 * std::sqrt(0.05 * 0.95 / 4000)));
}

TEST_CASE("With the defaults, besag/jackknife covers under SEM errors") {
  const double lambda = GENERATE(0.0, 0.5, 0.8);
  const Json process{{"process", "sem"}, {"lambda", lambda}};
  const Json design{
      {"layout", {{"type", "lattice"}, {"side", 50}}}, {"predictors", Json::array({process})}, {"errors", process}};
  const FinishedStudy study(Json{{"design", design}, {"methods", {"besag/jackknife"}}, {"replications", 5000}}.dump());
  CAPTURE(lambda);
  for (const char* term : {"(Intercept)", "x1", "sigma2", "psi"}) {
    CAPTURE(term);
    CHECK_THAT(study.value(1, "besag/jackknife", term, "coverage"), WithinAbs(0.95, 0.02));
  }
}

TEST_CASE("Maximum likelihood's intervals cover under its own model") {
  const FinishedStudy study(
      R"({"design": {"layout": {"type": "uniform", "n": 3000}, "errors": {"process": "sem", "lambda": 0.6}},
      "methods": ["sem_ml/classical"], "replications": 2000})");
  for (const char* term : {"x1", "innovation_variance", "lambda"}) {
    CHECK_THAT(study.value(1, "sem_ml/classical", term, "coverage"),
               WithinAbs(0.95, 4 * std::sqrt(0.05 * 0.95 / 2000)));
  }
}

TEST_CASE("The slope's rmse falls with the root of n") {
  const FinishedStudy study(
      R"({"design": {"layout": {"type": "lattice", "side": 20}, "predictors": [{"process": "sem", "lambda": 0.5}],
      "errors": {"process": "sem", "lambda": 0.5}}, "vary": {"design.layout.side": [20, 50, 150]}, "redraw": ["predictors"],
      "codings": {"count": 30, "pairs": "maximal"}, "methods": ["besag/jackknife"], "replications": 1000})");
  const Json& row = study.summary["consistency"][1];
  REQUIRE(row["term"] == "x1");
  CHECK(4 * row["se"].get<double>() < 0.05);
  CHECK_THAT(row["slope"].get<double>(), WithinAbs(-0.5, 0.05));
}

TEST_CASE("With 300 postcodes and 6 years absorbed, the pooled slope is covered") {
  const Points points = scattered_points(5000, 1);
  const double side = std::sqrt(5000.0);
  std::string csv = "e,n,postcode,year\n";
  for (std::size_t row = 0; row < 5000; ++row) {
    const int postcode =
        15 * static_cast<int>(20 * points.east[row] / side) + static_cast<int>(15 * points.north[row] / side);
    csv += fmt::format("{},{},{},{}\n", points.east[row], points.north[row], postcode, row % 6);
  }
  const TemporaryFolder folder;
  const FinishedStudy study(
      fmt::format(R"({{"design": {{"layout": {{"type": "file", "file": "{}", "coordinates": ["e", "n"]}},
      "predictors": [{{"process": "sem", "lambda": 0.5}}], "errors": {{"process": "sem", "lambda": 0.7}}}},
      "model": {{"formula": "y ~ x1 | postcode + year"}}, "methods": ["pooled/jackknife"], "replications": 4000}})",
                  folder.write("places.csv", csv).string()));
  CHECK_THAT(study.value(1, "pooled/jackknife", "x1", "coverage"), WithinAbs(0.9475, 0.0225));
}

}  // namespace bml::test
