#include "support/catch.hpp"
#include "support/studies.hpp"

namespace bml::test {

TEST_CASE("tuned is nearly as precise as maximum likelihood, and covers") {
  const auto [lambda, predictor_lambda, predictors] = GENERATE(
      table<double, double, std::size_t>({{0, 0, 1}, {0.5, 0.5, 1}, {0.8, 0, 1}, {0.8, 0.8, 1}, {0.8, 0.5, 5}}));
  CAPTURE(lambda, predictor_lambda, predictors);
  const Json design{{"layout", {{"type", "uniform"}, {"n", 4000}}},
                    {"errors", {{"process", "sem"}, {"lambda", lambda}}},
                    {"predictors", Json(predictors, Json{{"process", "sem"}, {"lambda", predictor_lambda}})}};
  const std::string peer = lambda == 0 ? "ols/classical" : "sem_ml/classical";
  const FinishedStudy study(
      Json{{"design", design}, {"methods", Json::array({"tuned/jackknife", peer})}, {"replications", 3000}}.dump());
  for (std::size_t position = 0; position < predictors; ++position) {
    const std::string term = predictor_name(position);
    CHECK(study.value(1, "tuned/jackknife", term, "rmse") / study.value(1, peer, term, "rmse") <=
          (lambda == 0 ? 1.05 : 1.10));
    CHECK_THAT(study.value(1, "tuned/jackknife", term, "coverage"), WithinAbs(0.9475, 0.0225));
  }
}

TEST_CASE("The within-between test keeps its size, and finds an omitted smooth variable") {
  const FinishedStudy study(
      R"({"design": {"layout": {"type": "uniform", "n": 4000}}, "methods": ["ols/classical"], "tests": ["within_between"],
    "redraw": ["predictors"], "replications": 2000, "cases": [
      {"name": "right", "set": {"design.predictors": [{"process": "sem", "lambda": 0.5}], "design.errors": {"process": "sem", "lambda": 0.5}}},
      {"name": "omitted", "set": {"design.predictors": [{"process": "field", "range": 5}, {"loadings": {"x1": 0.3}}], "design.beta": [0, 0.3, 1],
                                  "model.formula": "y ~ x2", "replications": 600}}]})");
  CHECK_THAT(study.summary["tests"][0]["rejection"].get<double>(), WithinAbs(0.055, 0.025));
  CHECK(study.summary["tests"][1]["rejection"].get<double>() > 0.95);
}

}  // namespace bml::test
