#include "study/parts.hpp"

#include <algorithm>

#include "estimator/spec.hpp"
#include "study/earlier_work.hpp"

namespace bml {
namespace {

bool is_whole_study(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts) {
  const auto is_before = [](const StudyPart& a, const StudyPart& b) { return a.scenario < b.scenario; };
  return parts.size() == scenarios.size() && std::is_sorted(parts.begin(), parts.end(), is_before);
}

// Targets or outcomes, which come method by method: the coefficients, and then the method's own other terms.
template <class Entry>
struct MethodRows {
  const std::vector<Method>& methods;
  const std::vector<Entry>& rows;
};

// The rows of the wanted methods, each from the source that has it.
template <class Entry>
std::vector<Entry> rows_of_methods(const std::vector<Method>& wanted, const std::vector<MethodRows<Entry>>& sources,
                                   Family family) {
  const auto others = [&](Method method) { return other_terms_of(method.estimator, family).size(); };
  std::vector<Entry> result;
  for (const Method method : wanted) {
    for (const auto& [methods, rows] : sources) {
      std::size_t coefficients = rows.size();
      for (const Method each : methods) coefficients -= others(each);
      coefficients /= methods.size();
      auto first = rows.begin();
      for (const Method each : methods) {
        const auto last = first + coefficients + others(each);
        if (each == method) result.insert(result.end(), first, last);
        first = last;
      }
    }
  }
  return result;
}

struct ResultSource {
  const std::vector<Method>& methods;
  const ScenarioResults& results;
};

std::optional<ScenarioFacts> gather_facts(const std::vector<Method>& wanted, const std::vector<ResultSource>& sources,
                                          Family family) {
  std::vector<MethodRows<Target>> targets;
  for (const auto& [methods, results] : sources) {
    if (!results.facts) return std::nullopt;
    targets.push_back({methods, results.facts->targets});
  }
  return ScenarioFacts{rows_of_methods(wanted, targets, family), sources[0].results.facts->mean_pairs};
}

Replication gather_replication(const std::vector<Method>& wanted, const std::vector<ResultSource>& sources,
                               Family family, std::size_t index) {
  std::vector<MethodRows<Outcome>> outcomes;
  bool are_usable = true;
  for (const auto& [methods, results] : sources) {
    const Replication& part = results.replications[index];
    if (part.outcomes.empty()) return {};
    outcomes.push_back({methods, part.outcomes});
    are_usable = are_usable && is_usable(part);
  }
  Replication whole{rows_of_methods(wanted, outcomes, family), sources[0].results.replications[index].p_values};
  // In a fresh run, data that one method cannot use fails them all.
  if (!are_usable) {
    whole.outcomes.assign(whole.outcomes.size(), {Status::unusable_data});
    whole.p_values.assign(whole.p_values.size(), missing);
  }
  return whole;
}

// The tests are those of the first source.
ScenarioResults gather(const std::vector<Method>& wanted, const std::vector<ResultSource>& sources,
                       const Scenario& scenario) {
  ScenarioResults results{gather_facts(wanted, sources, scenario.options.family)};
  for (std::size_t index = 0; index < scenario.replications; ++index)
    results.replications.push_back(gather_replication(wanted, sources, scenario.options.family, index));
  return results;
}

}  // namespace

PartScenarios::PartScenarios(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts)
    : whole_(scenarios) {
  if (is_whole_study(scenarios, parts)) return;
  for (const StudyPart& part : parts) {
    Scenario& copy = copies_.emplace_back(scenarios[part.scenario]);
    copy.options.methods = part.methods;
    if (!part.has_tests) copy.tests.clear();
  }
}

std::vector<ScenarioResults> join_parts(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts,
                                        std::vector<ScenarioResults> of_parts) {
  if (is_whole_study(scenarios, parts)) return of_parts;
  std::vector<std::vector<ResultSource>> sources(scenarios.size());
  for (std::size_t index = 0; index < parts.size(); ++index)
    sources[parts[index].scenario].push_back({parts[index].methods, of_parts[index]});
  std::vector<ScenarioResults> results;
  for (std::size_t index = 0; index < scenarios.size(); ++index)
    results.push_back(gather(scenarios[index].options.methods, sources[index], scenarios[index]));
  return results;
}

std::vector<ScenarioResults> split_into_parts(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts,
                                              std::vector<ScenarioResults> of_scenarios) {
  if (is_whole_study(scenarios, parts)) return of_scenarios;
  std::vector<ScenarioResults> results;
  for (const StudyPart& part : parts) {
    const Scenario& scenario = scenarios[part.scenario];
    results.push_back(gather(part.methods, {{scenario.options.methods, of_scenarios[part.scenario]}}, scenario));
    if (part.has_tests) continue;
    for (Replication& replication : results.back().replications) replication.p_values.clear();
  }
  return results;
}

}  // namespace bml
