#pragma once

#include <cstdint>

#include "study/work_queue.hpp"

// A study grows by parts. Each runs as a scenario of its own, with the same draws and only some of the methods.
namespace bml {

struct StudyPart {
  // The position of its scenario, from 0.
  std::size_t scenario = 0;
  std::vector<Method> methods;
  // The first part of each scenario makes its tests.
  bool has_tests = true;
  // These mark its saved records.
  std::size_t number = 0;
  std::uint64_t tag = 0;
  std::vector<std::string> user_estimators{};

  bool operator==(const StudyPart&) const = default;
};

// The parts as scenarios. Those of a study that has not grown are its own, which are then not copied.
class PartScenarios {
 public:
  PartScenarios(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts);

  std::span<const Scenario> all() const { return copies_.empty() ? whole_ : copies_; }

 private:
  std::span<const Scenario> whole_;
  std::vector<Scenario> copies_;
};

// The results that a fresh run would give, for the facts and replications that all of a scenario's parts have.
std::vector<ScenarioResults> join_parts(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts,
                                        std::vector<ScenarioResults> of_parts);

// The reverse.
std::vector<ScenarioResults> split_into_parts(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts,
                                              std::vector<ScenarioResults> of_scenarios);

// The results of these methods, cut down to those of the scenario.
ScenarioResults with_methods_of(const Scenario& scenario, const std::vector<Method>& methods,
                                const ScenarioResults& results);

}  // namespace bml
