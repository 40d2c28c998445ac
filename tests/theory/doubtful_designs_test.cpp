// Small runs of the published studies weak, gaps and places. Bands are four Monte Carlo standard errors.
#include "input/inputs.hpp"
#include "support/catch.hpp"
#include "support/studies.hpp"

namespace bml::test {
namespace {

constexpr double runs = 500;

FinishedStudy cases_of(const std::string& study, const std::vector<std::string>& names) {
  Json config = parse_json(read_bytes(source_path("configs/studies/" + study + ".json")));
  Json cases = Json::array();
  for (const std::string& name : names)
    cases.push_back(
        *std::ranges::find(config["cases"], name, [](const Json& one) { return one["name"].get<std::string>(); }));
  config.update({{"cases", cases},
                 {"replications", 500},
                 {"methods", {"tuned/adaptive", "ols/robust"}},
                 {"codings", {{"count", 2}}}});
  return FinishedStudy(config.dump());
}

// `adaptive` is a little long by design, and covers 96.5% of the time where nothing is in doubt.
void check_covered(const FinishedStudy& study, std::size_t scenario, const std::string& term) {
  CAPTURE(scenario, term);
  CHECK_THAT(study.value(scenario, "tuned/adaptive", term, "coverage"),
             WithinAbs(0.965, 4 * std::sqrt(0.965 * 0.035 / runs)));
}

}  // namespace

TEST_CASE("Weak instruments keep their level, where the usual interval does not") {
  const FinishedStudy study = cases_of("weak", {"F 1", "F 5", "eight instruments, F 3"});
  for (const std::size_t scenario : {1, 2, 3}) {
    for (const char* term : {"x1", "x4"}) check_covered(study, scenario, term);
  }
  CHECK(study.value(3, "ols/robust", "x4", "coverage") < 0.8);
  CHECK(study.value(1, "tuned/adaptive", "x4", "unbounded") > 0.8);
}

TEST_CASE("rho is covered where rows are filtered out or lack values, and not if they are cut from W") {
  const FinishedStudy study =
      cases_of("gaps", {"all three, regions absorbed", "20% lack y, rho 0.9", "30% filtered and dropped"});
  for (const std::size_t scenario : {1, 2}) {
    for (const char* term : {"rho", "x1"}) check_covered(study, scenario, term);
    const Json& bias = study.measure(scenario, "tuned/adaptive", "rho", "bias");
    CHECK_THAT(bias["value"].get<double>(), WithinAbs(0, 4 * bias["mcse"].get<double>()));
  }
  CHECK(study.value(3, "tuned/adaptive", "rho", "coverage") < 0.5);
}

TEST_CASE("Dummies of 2 and of 5 rows are covered, where robust errors are not") {
  const FinishedStudy study = cases_of("places", {"2 rows", "5 rows"});
  const std::array terms{"I((50 * east + north)%%1263 == 317)TRUE", "I((50 * east + north)%%511 == 317)TRUE"};
  for (const std::size_t scenario : {1, 2}) {
    check_covered(study, scenario, terms.at(scenario - 1));
    CHECK(study.value(scenario, "ols/robust", terms.at(scenario - 1), "coverage") < 0.9);
  }
}

}  // namespace bml::test
