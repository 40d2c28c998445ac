#pragma once

#include <span>

#include "study/user_work.hpp"
#include "study/work_queue.hpp"

namespace bml {

// Works until the queue has nothing left to give. A replication's numbers depend only on its scenario's settings and
// its own number, so it does not matter who runs it.
void run_study(std::span<const Scenario> scenarios, WorkQueue& queue, UserWork* user = nullptr);

// A generous figure for the memory that a study needs.
double study_bytes(std::span<const Scenario> scenarios);

// Refuses a formula that does not work on the scenario's predictors, without drawing any errors.
void check_scenario_model(const Scenario& scenario);

// Refuses a scenario whose graph or codings cannot be made.
void check_scenario_codings(std::span<const Scenario> scenarios);

// Calls the user's estimators as in this replication, and nothing else.
void replay_estimators(Scenario scenario, std::size_t replication, UserWork& user);

// The data that a study analyzes in this replication.
SimulatedData simulate_data(const Scenario& scenario, std::size_t replication);

}  // namespace bml
