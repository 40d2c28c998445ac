#include "study/named_results.hpp"

#include <algorithm>
#include <cmath>

#include "math/statistics.hpp"

namespace bml {
namespace {

const NamedResult& result_of(const std::string& method, const Replication& replication) {
  return replication.named.at(std::ranges::find(replication.named, method, &NamedResult::method) -
                              replication.named.begin());
}

// The design's, or else that of a built-in method's term of this name, such as an impact.
double truth_of(const std::string& term, const ScenarioFacts& facts) {
  if (facts.truths.contains(term)) return facts.truths.at(term);
  const auto known = std::ranges::find(facts.targets, term, &Target::term);
  return known == facts.targets.end() ? missing : known->truth;
}

// The terms come in the order of their first mention.
void add_targets(const std::string& method, Target target, ScenarioResults& results) {
  ScenarioFacts& facts = *results.facts;
  std::map<std::string, std::size_t> positions;
  const auto add = [&](const std::string& term) {
    if (!positions.try_emplace(term, facts.targets.size()).second) return;
    target.term = term;
    target.truth = truth_of(term, facts);
    facts.targets.push_back(target);
  };
  for (const Replication& replication : results.replications) {
    for (const auto& row : result_of(method, replication).rows) add(row.first);
  }
  if (positions.empty()) add(unknown_term);
  for (Replication& replication : results.replications) {
    const NamedResult& result = result_of(method, replication);
    replication.outcomes.resize(facts.targets.size(), {result.rows.empty() ? result.status : Status::no_estimate});
    for (const auto& [term, outcome] : result.rows) replication.outcomes[positions.at(term)] = outcome;
  }
}

double mean_where_known(const std::vector<Replication>& replications, double Replication::*field) {
  std::vector<double> values;
  for (const Replication& replication : replications) {
    if (!std::isnan(replication.*field)) values.push_back(replication.*field);
  }
  return values.empty() ? 0 : mean(values);
}

}  // namespace

std::string user_method(const std::string& estimator) { return estimator + "/" + std::string(user_interval); }

void settle_targets(const Scenario& scenario, ScenarioResults& results) {
  std::vector<std::string> order;
  if (scenario.user.has_generator) {
    for (const Method method : scenario.options.methods)
      add_targets(order.emplace_back(name(method)), {method}, results);
    results.facts->mean_rows = mean_where_known(results.replications, &Replication::rows);
    results.facts->mean_pairs = mean_where_known(results.replications, &Replication::mean_pairs);
  }
  for (const std::string& estimator : scenario.user.estimators)
    add_targets(order.emplace_back(user_method(estimator)), {.user_estimator = estimator}, results);
  for (Target& target : results.facts->targets) {
    if (scenario.given_truths.contains(target.term)) target.truth = scenario.given_truths.at(target.term);
  }
  for (Replication& replication : results.replications) {
    std::vector<NamedResult> failures;
    for (const std::string& method : order) {
      if (const NamedResult& result = result_of(method, replication); result.rows.empty()) failures.push_back(result);
    }
    replication.named = std::move(failures);
  }
}

}  // namespace bml
