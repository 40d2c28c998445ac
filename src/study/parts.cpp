#include "study/parts.hpp"

#include <algorithm>
#include <map>

#include "method/methods.hpp"
#include "study/earlier_work.hpp"
#include "study/named_results.hpp"

namespace bml {
namespace {

bool is_whole_study(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts) {
  const auto is_before = [](const StudyPart& a, const StudyPart& b) { return a.scenario < b.scenario; };
  return parts.size() == scenarios.size() && std::is_sorted(parts.begin(), parts.end(), is_before);
}

// Targets or outcomes, which come method by method: the coefficients, and then the method's own other terms and
// combinations.
template <class Entry>
struct MethodRows {
  const std::vector<Method>& methods;
  const std::vector<Entry>& rows;
};

// Where each method's rows lie in a source's list.
class RowLayout {
 public:
  explicit RowLayout(const Options& options) {
    for (const Method method : valid_methods()) {
      const auto [entry, is_new] = others_.try_emplace(method.estimator);
      if (is_new)
        entry->second = other_terms_of(method.estimator, options).size() + combination_count(options, method.estimator);
    }
  }

  // The rows of the wanted methods, each from the source that has it.
  template <class Entry>
  std::vector<Entry> rows_of(const std::vector<Method>& wanted, const std::vector<MethodRows<Entry>>& sources) const {
    std::vector<Entry> result;
    for (const Method method : wanted) {
      for (const auto& [methods, rows] : sources) {
        if (rows.empty()) continue;
        std::size_t coefficients = rows.size();
        for (const Method each : methods) coefficients -= others_.at(each.estimator);
        coefficients /= methods.size();
        auto first = rows.begin();
        for (const Method each : methods) {
          const auto last = first + coefficients + others_.at(each.estimator);
          if (each == method) result.insert(result.end(), first, last);
          first = last;
        }
      }
    }
    return result;
  }

 private:
  std::map<Estimator, std::size_t> others_;
};

struct ResultSource {
  const std::vector<Method>& methods;
  const ScenarioResults& results;
};

std::optional<ScenarioFacts> gather_facts(const std::vector<Method>& wanted, const std::vector<ResultSource>& sources,
                                          const RowLayout& layout) {
  std::vector<MethodRows<Target>> targets;
  Truths truths;
  for (const auto& [methods, results] : sources) {
    if (!results.facts) return std::nullopt;
    targets.push_back({methods, results.facts->targets});
    truths.insert(results.facts->truths.begin(), results.facts->truths.end());
  }
  return ScenarioFacts{layout.rows_of(wanted, targets), sources[0].results.facts->mean_pairs, std::move(truths)};
}

Replication gather_replication(const std::vector<Method>& wanted, const std::vector<std::string>& wanted_names,
                               const std::vector<ResultSource>& sources, const RowLayout& layout, std::size_t index) {
  std::vector<MethodRows<Outcome>> outcomes;
  Replication whole = sources[0].results.replications[index];
  whole.named.clear();
  bool are_usable = true;
  for (const auto& [methods, results] : sources) {
    const Replication& part = results.replications[index];
    if (!part.has_run()) return {};
    outcomes.push_back({methods, part.outcomes});
    are_usable = are_usable && (part.outcomes.empty() || is_usable(part));
    std::ranges::copy_if(part.named, std::back_inserter(whole.named),
                         [&](const NamedResult& one) { return std::ranges::count(wanted_names, one.method) > 0; });
  }
  whole.outcomes = layout.rows_of(wanted, outcomes);
  // In a fresh run, data that one method cannot use fails them all.
  if (!are_usable) {
    whole.outcomes.assign(whole.outcomes.size(), {Status::unusable_data});
    whole.p_values.assign(whole.p_values.size(), missing);
  }
  return whole;
}

// The tests are those of the first source.
ScenarioResults gather(const std::vector<Method>& wanted, const std::vector<std::string>& user_estimators,
                       const std::vector<ResultSource>& sources, const Scenario& scenario) {
  std::vector<std::string> names;
  std::ranges::transform(wanted, std::back_inserter(names), [](Method method) { return name(method); });
  std::ranges::transform(user_estimators, std::back_inserter(names), user_method);
  const RowLayout layout(scenario.options);
  ScenarioResults results{gather_facts(wanted, sources, layout)};
  for (std::size_t index = 0; index < scenario.replications; ++index)
    results.replications.push_back(gather_replication(wanted, names, sources, layout, index));
  return results;
}

}  // namespace

PartScenarios::PartScenarios(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts)
    : whole_(scenarios) {
  if (is_whole_study(scenarios, parts)) return;
  for (const StudyPart& part : parts) {
    Scenario& copy = copies_.emplace_back(scenarios[part.scenario]);
    copy.options.methods = part.methods;
    copy.user.estimators = part.user_estimators;
    if (part.has_tests) continue;
    copy.tests.clear();
    copy.options.hypotheses.clear();
  }
}

std::vector<ScenarioResults> join_parts(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts,
                                        std::vector<ScenarioResults> of_parts) {
  if (is_whole_study(scenarios, parts)) return of_parts;
  std::vector<std::vector<ResultSource>> sources(scenarios.size());
  for (std::size_t index = 0; index < parts.size(); ++index)
    sources[parts[index].scenario].push_back({parts[index].methods, of_parts[index]});
  std::vector<ScenarioResults> results;
  results.reserve(scenarios.size());
  for (std::size_t index = 0; index < scenarios.size(); ++index)
    results.push_back(
        gather(scenarios[index].options.methods, scenarios[index].user.estimators, sources[index], scenarios[index]));
  return results;
}

ScenarioResults with_methods_of(const Scenario& scenario, const std::vector<Method>& methods,
                                const ScenarioResults& results) {
  return gather(scenario.options.methods, scenario.user.estimators, {{methods, results}}, scenario);
}

std::vector<ScenarioResults> split_into_parts(std::span<const Scenario> scenarios, const std::vector<StudyPart>& parts,
                                              std::vector<ScenarioResults> of_scenarios) {
  if (is_whole_study(scenarios, parts)) return of_scenarios;
  std::vector<ScenarioResults> results;
  for (const StudyPart& part : parts) {
    const Scenario& scenario = scenarios[part.scenario];
    results.push_back(gather(part.methods, part.user_estimators,
                             {{scenario.options.methods, of_scenarios[part.scenario]}}, scenario));
    if (part.has_tests) continue;
    for (Replication& replication : results.back().replications) replication.p_values.clear();
  }
  return results;
}

}  // namespace bml
