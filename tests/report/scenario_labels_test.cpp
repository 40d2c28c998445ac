#include "report/scenario_labels.hpp"

#include "support/catch.hpp"

namespace bml::test {

TEST_CASE("A scenario's name holds what tells it from the others") {
  const Json summary = Json::parse(R"({
    "varied_keys": ["design.layout", "design.errors.lambda", "design.predictors.0.lambda", "neighbors.k"],
    "scenarios": [
      {"case": null, "design.layout": {"type": "clustered", "n": 500, "sd": 2},
       "design.errors.lambda": 0.5, "design.predictors.0.lambda": 0, "neighbors.k": 4},
      {"case": null, "design.layout": {"type": "clustered", "n": 900, "sd": 2},
       "design.errors.lambda": null, "design.predictors.0.lambda": null, "neighbors.k": null},
      {"case": null, "design.layout": {"type": "uniform", "n": 700},
       "design.errors.lambda": null, "design.predictors.0.lambda": null, "neighbors.k": 6}
    ]})");
  CHECK(scenario_name(summary, 1) == "1: clustered n = 500, errors.lambda = 0.5, predictors.0.lambda = 0, k = 4");
  CHECK(scenario_name(summary, 2) == "2: clustered n = 900");
  CHECK(scenario_name(summary, 3) == "3: uniform, k = 6");
}

}  // namespace bml::test
