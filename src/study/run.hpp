#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "study/scenario.hpp"

namespace bml {

// What is known of a scenario so far.
struct ScenarioResults {
  std::optional<ScenarioFacts> facts;
  // Replication r is at r - 1, and has no outcomes until it has run.
  std::vector<Replication> replications;
};

// Finished work leaves through these, one call at a time. Scenarios count from 0 here, and replications from 1.
struct StudyObserver {
  std::function<void(std::size_t scenario, const ScenarioFacts&)> on_facts;
  std::function<void(std::size_t scenario, std::size_t replication, const Replication&)> on_replication;
  ProgressCallback progress;
};

// Room for all the results of a study. Refuses one whose rows would not fit in memory.
std::vector<ScenarioResults> empty_results(std::span<const Scenario> scenarios);

// Fills in whatever `results` lacks. A replication's numbers depend only on its scenario's settings and its number.
void run_study(std::span<const Scenario> scenarios, std::vector<ScenarioResults>& results,
               const StudyObserver& observer = {});

// A generous figure for the memory that a study needs.
double study_bytes(std::span<const Scenario> scenarios);

// Refuses a formula that does not work on the scenario's predictors, without drawing any errors.
void check_scenario_model(const Scenario& scenario);

struct SimulatedData {
  Points points;
  std::vector<std::vector<double>> predictors;
  std::vector<double> response;
};

// The data that a study analyzes in this replication.
SimulatedData simulate_data(const Scenario& scenario, std::size_t replication);

}  // namespace bml
