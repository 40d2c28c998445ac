#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "bml/result.hpp"
#include "data/formula.hpp"
#include "simulate/design.hpp"

namespace bml {

enum class StudyTest {
  psi_wald,
  psi_lr,
  psi_score,
  slopes,
  within_between,
  slopes_adaptive,
  unit_root,
  overidentification
};
inline constexpr auto study_test_names =
    std::to_array<std::string_view>({"psi_wald", "psi_lr", "psi_score", "slopes", "within_between", "slopes_adaptive",
                                     "unit_root", "overidentification"});

// What each replication draws anew, beside the errors.
struct Redraw {
  bool layout = false;
  bool predictors = false;
  bool codings = false;
};

struct Scenario {
  Design design;
  Redraw redraw;
  // The analysis, which need not suit the design.
  LayoutNeighbors neighbors;
  Formula formula;
  Options options;
  std::vector<StudyTest> tests;
  std::size_t replications = 0;
  // Its place in the study, from 1.
  std::size_t number = 1;
};

// One term of one method: what a replication has a row for.
struct Target {
  Method method;
  std::string term;
  // Missing where the design gives the term no true value.
  double truth = missing;
};

// What is the same in all of a scenario's replications.
struct ScenarioFacts {
  std::vector<Target> targets;
  double mean_pairs = missing;
};

struct Outcome {
  Status status = Status::ok;
  double estimate = missing;
  double se = missing;
  double lower = missing;
  double upper = missing;
};

struct Replication {
  // In step with ScenarioFacts::targets.
  std::vector<Outcome> outcomes;
  // In step with Scenario::tests; missing where a test could not be made.
  std::vector<double> p_values;
};

}  // namespace bml
