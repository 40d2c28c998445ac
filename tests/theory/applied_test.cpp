// Bands are four Monte Carlo standard errors.
#include "support/catch.hpp"
#include "support/studies.hpp"

namespace bml::test {
namespace {

double rejection_in(const FinishedStudy& study, std::size_t test) {
  CHECK(study.summary["tests"][test]["failed"] == 0);
  return study.summary["tests"][test]["rejection"];
}

}  // namespace

TEST_CASE("The test of five pre-trends keeps its size under shocks that clusters miss, and has power") {
  const FinishedStudy study =
      shortened_study("events", Json::parse(R"({"cases": [{"set": {"design.errors": {"lambda": 0.8}}}]})"));
  CHECK_THAT(rejection_in(study, 0), happens_about(0.05, 1000));
  CHECK(rejection_in(study, 1) > 0.2);
  const std::string effect = "time::8:sin(east/2) * sin(north/2) > 0";
  CHECK_THAT(study.value(1, "tuned/adaptive", effect, "coverage"), happens_about(0.96, 1000));
  CHECK(study.value(1, "ols/cluster", effect, "coverage") < 0.8);
}

TEST_CASE("The tests for unit roots keep their size, and each rejects the other's null") {
  // On 500 points a range of 1.7 gives the average correlation of 0.03 at which weak dependence ends.
  const FinishedStudy study = shortened_study("unit_roots", Json::parse(R"({"vary": null, "cases": [
      {"set": {"design.errors": {"range": 1.7}}}, {"set": {"design.errors": {"range": 10000}}},
      {"set": {"design.layout": {"type": "lattice", "side": 50}, "design.errors": {"range": 10000}}}]})"));
  CHECK_THAT(rejection_in(study, 0), happens_about(0.05, 2000));
  CHECK(rejection_in(study, 1) > 0.5);
  for (const std::size_t first : {2, 4}) {
    CHECK(rejection_in(study, first) > 0.5);
    CHECK_THAT(rejection_in(study, first + 1), happens_about(0.05, 2000));
  }
}

TEST_CASE("scpc covers the slope of a predictor that varies in one corner") {
  const FinishedStudy study(R"j({"design": {"layout": {"type": "lattice", "side": 40}, "beta": [0, 0]},
      "model": {"formula": "y ~ I(x1 * exp(-(east + north) / 4))"}, "codings": {"count": 1}, "methods": ["ols/scpc"],
      "redraw": ["predictors"], "replications": 1000})j");
  CHECK_THAT(study.value(1, "ols/scpc", "I(x1 * exp(-(east + north)/4))", "coverage"), happens_about(0.96, 1000));
}

}  // namespace bml::test
