// Bands are four Monte Carlo standard errors.
#include "support/catch.hpp"
#include "support/studies.hpp"

namespace bml::test {
namespace {

// The estimates center on the truth, and the intervals keep their level.
void check_centered_and_covered(const FinishedStudy& study, std::size_t scenario, const std::string& term) {
  for (const char* method : {"pooled/adaptive", "pooled/jackknife"}) {
    CAPTURE(scenario, method, term);
    const Json& coverage = study.measure(scenario, method, term, "coverage");
    CHECK(coverage["failed"] == 0);
    CHECK_THAT(coverage["value"].get<double>(),
               WithinAbs(0.95, 4 * std::sqrt(0.95 * 0.05 / coverage["used"].get<double>())));
    const Json& bias = study.measure(scenario, method, term, "bias");
    CHECK_THAT(bias["value"].get<double>(), WithinAbs(0, 4 * bias["mcse"].get<double>()));
  }
}

FinishedStudy family_study(const std::string& config) {
  Json study = Json::parse(
      R"({"design": {"layout": {"type": "uniform", "n": 2500}, "beta": [0, 0.5], "predictors": [{"lambda": 0.5}], "errors": {"lambda": 0.7}},
      "methods": ["pooled/adaptive", "pooled/jackknife"], "codings": {"count": 30}, "replications": 400})");
  study.merge_patch(Json::parse(config));
  return FinishedStudy(study.dump());
}

}  // namespace

TEST_CASE("The discrete families cover their slopes and marginal effects") {
  const FinishedStudy study = family_study(R"({"vary": {"design.family": ["probit", "logit", "poisson"]}})");
  for (const std::size_t scenario : {1, 2, 3}) {
    for (const char* term : {"(Intercept)", "x1", "marginal(x1)"}) check_centered_and_covered(study, scenario, term);
  }
  check_centered_and_covered(study, 1, "psi");
}

TEST_CASE("Under outliers Student's t covers the bulk, and the Gaussian fit the mean") {
  const FinishedStudy study =
      family_study(R"({"design": {"errors": {"lambda": 0.5, "outliers": {"share": 0.05, "mean": 10, "sd": 10}}},
      "vary": {"model.family": ["gaussian", "student_t"]}})");
  for (const char* term : {"(Intercept)", "x1", "sigma2"}) check_centered_and_covered(study, 1, term);
  for (const char* term : {"(Intercept)", "x1", "scale2", "psi", "nu"}) check_centered_and_covered(study, 2, term);
  CHECK(study.value(2, "pooled/jackknife", "x1", "rmse") < 0.5 * study.value(1, "pooled/jackknife", "x1", "rmse"));
}

TEST_CASE("Groups keep their level, also in an unbalanced panel and under a spatial lag") {
  const FinishedStudy study = family_study(
      R"({"design": {"errors": {"lambda": 0.5}}, "cases": [{"set": {"codings.group_size": 3}}, {"set": {"codings.group_size": 8}},
      {"set": {"codings.group_size": 3, "design.layout.n": 800, "design.panel": {"periods": 4, "persistence": 0.7, "missing": 0.1, "unit_effects": 1}, "model.formula": "y ~ x1 | unit"}},
      {"set": {"codings.group_size": 4, "design.rho": 0.4, "design.beta": [0, 2]}}]})");
  for (const std::size_t scenario : {1, 2, 3, 4}) check_centered_and_covered(study, scenario, "x1");
  for (const std::size_t scenario : {1, 2}) check_centered_and_covered(study, scenario, "psi");
}

TEST_CASE("A discrete fit to a continuous response is counted as out of range") {
  const FinishedStudy study = family_study(R"({"model": {"family": "logit"}, "replications": 3})");
  for (const Json& failure : study.summary["failures"])
    CHECK((failure["status"] == "out_of_range" && failure["count"] == 3));
  CHECK(study.summary["failures"].size() == 10);
}

}  // namespace bml::test
