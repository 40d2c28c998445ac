// Bands are four Monte Carlo standard errors. They lie about 95%, or about the figure of a NumPy implementation.
#include "support/catch.hpp"
#include "support/studies.hpp"

namespace bml::test {
namespace {

void check_level(const FinishedStudy& study, std::size_t scenario, const std::string& term, double level = 0.95) {
  for (const char* method : {"tuned/adaptive", "tuned/jackknife", "pooled/adaptive", "pooled/jackknife"}) {
    CAPTURE(scenario, method, term);
    const Json& coverage = study.measure(scenario, method, term, "coverage");
    CHECK(coverage["failed"] == 0);
    CHECK_THAT(coverage["value"].get<double>(),
               WithinAbs(level, 4 * std::sqrt(level * (1 - level) / coverage["used"].get<double>())));
  }
}

Json study_of(const std::string& config) {
  Json study = Json::parse(R"({"methods": ["tuned/adaptive", "tuned/jackknife", "pooled/adaptive", "pooled/jackknife",
      "ols/classical"], "codings": {"count": 30}, "redraw": ["predictors"], "replications": 400})");
  study.merge_patch(Json::parse(config));
  return study;
}

}  // namespace

TEST_CASE("rho and the impacts are covered, under any W, and two-stage least squares is not") {
  const FinishedStudy study(study_of(R"({"design": {"layout": {"type": "uniform", "n": 1500}, "rho": 0.4,
      "predictors": [{}, {}], "errors": {"lambda": 0.7}}, "tests": ["overidentification"],
      "cases": [{}, {"set": {"neighbors": {"directed": true, "values": "inverse_distance"}}}]})")
                                .dump());
  for (const std::size_t scenario : {1, 2}) {
    for (const char* term : {"rho", "x1", "direct(x1)", "indirect(x1)", "total(x1)"})
      check_level(study, scenario, term);
    CHECK(study.value(scenario, "ols/classical", "rho", "coverage") < 0.88);
    CHECK_THAT(study.summary["tests"][scenario - 1]["rejection"].get<double>(), WithinAbs(0.05, 0.044));
  }
}

TEST_CASE("An instrument removes the bias of an endogenous predictor, and weights keep the level") {
  const FinishedStudy study(study_of(R"j({"design": {"layout": {"type": "uniform", "n": 1500}, "beta": [0, 0, 1],
      "predictors": [{"lambda": 0.5}, {"loadings": {"x1": 1, "errors": 0.7}}], "errors": {"lambda": 0.5}},
      "cases": [{"set": {"model.formula": "y ~ x2"}}, {"set": {"model.formula": "y ~ 1 | x2 ~ x1"}},
                {"set": {"model": {"formula": "y ~ 1 | x2 ~ x1", "weights": "exp(x1 / 2)"}}}]})j")
                                .dump());
  CHECK(study.value(1, "tuned/jackknife", "x2", "coverage") == 0);
  for (const std::size_t scenario : {2, 3}) check_level(study, scenario, "x2");
}

TEST_CASE("A panel's slope is covered under serial correlation, balanced or not") {
  const FinishedStudy study(
      study_of(R"({"design": {"layout": {"type": "uniform", "n": 500}, "predictors": [{"lambda": 0.5}],
      "errors": {"lambda": 0.5}, "panel": {"periods": 6, "persistence": 0.7, "unit_effects": 1}},
      "model": {"formula": "y ~ x1 | unit + time"}, "vary": {"design.panel.missing": [0, 0.2]}})")
          .dump());
  for (const std::size_t scenario : {1, 2}) {
    check_level(study, scenario, "x1");
    CHECK(study.value(scenario, "ols/classical", "x1", "coverage") < 0.88);
  }
}

}  // namespace bml::test
