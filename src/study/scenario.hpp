#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "bml/result.hpp"
#include "core/names.hpp"
#include "formula/formula.hpp"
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
  overidentification,
  residuals_i0,
  residuals_i1
};
inline constexpr auto study_test_names =
    std::to_array<std::string_view>({"psi_wald", "psi_lr", "psi_score", "slopes", "within_between", "slopes_adaptive",
                                     "unit_root", "overidentification", "residuals_i0", "residuals_i1"});

// What each replication draws anew, beside the errors.
struct Redraw {
  bool layout = false;
  bool predictors = false;
  bool codings = false;
};

// What a scenario takes from the user's code.
struct UserParts {
  bool any() const { return has_generator || !estimators.empty(); }

  std::vector<std::string> estimators;
  bool has_generator = false;
};

// The `interval` of a user's estimator.
inline constexpr std::string_view user_interval = "user";

using Truths = std::map<std::string, double>;

struct Scenario {
  // Each of the tests has a p-value in a replication, and then each hypothesis.
  std::size_t test_count() const { return tests.size() + options.hypotheses.size(); }
  std::string test_name(std::size_t index) const {
    return index < tests.size() ? std::string(study_test_names.at(static_cast<std::size_t>(tests[index])))
                                : options.hypotheses[index - tests.size()].name;
  }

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
  UserParts user{};
  // By term, over those of the design.
  Truths given_truths{};
};

// One term of one method: what a replication has a row for.
struct Target {
  std::string estimator() const {
    return user_estimator.empty() ? std::string(name(method.estimator)) : user_estimator;
  }
  std::string interval() const { return std::string(user_estimator.empty() ? name(method.interval) : user_interval); }

  Method method;
  std::string term;
  // Missing where the design gives the term no true value.
  double truth = missing;
  // If it is not empty, it stands in place of the method.
  std::string user_estimator{};
};

// What is the same in all of a scenario's replications.
struct ScenarioFacts {
  std::vector<Target> targets;
  double mean_pairs = missing;
  // For the user's estimators: the design's true values.
  Truths truths{};
  // Under a generator: the mean number of rows.
  double mean_rows = missing;
};

struct Outcome {
  Status status = Status::ok;
  double estimate = missing;
  double se = missing;
  double lower = missing;
  double upper = missing;
};

// What a method gave whose terms are known only once it has run: a user's estimator, or any method on a generator's
// data.
struct NamedResult {
  // "estimator/interval".
  std::string method;
  std::vector<std::pair<std::string, Outcome>> rows{};
  // If it has no rows, why not.
  Status status = Status::ok;
  std::string message{};
};

struct Replication {
  bool has_run() const { return !outcomes.empty() || !named.empty(); }

  // In step with ScenarioFacts::targets.
  std::vector<Outcome> outcomes;
  // In step with Scenario::test_name(); missing where a test could not be made.
  std::vector<double> p_values;
  std::vector<NamedResult> named{};
  // Of a generator's data.
  double rows = missing;
  double mean_pairs = missing;
};

}  // namespace bml
