#include "study/work_queue.hpp"

#include <algorithm>

#include "core/machine.hpp"
#include "lag/spatial_filter.hpp"

namespace bml {

std::vector<Outcome> ScenarioResults::outcomes(std::size_t target) const {
  std::vector<Outcome> column;
  column.reserve(replications.size());
  for (const Replication& replication : replications) column.push_back(replication.outcomes.at(target));
  return column;
}

double result_bytes(std::span<const Scenario> scenarios) {
  double bytes = 0;
  for (const Scenario& scenario : scenarios) {
    // Rows with their names take about three times as much.
    const std::size_t methods =
        scenario.options.methods.size() * (scenario.user.has_generator ? 3 : 1) + 3 * scenario.user.estimators.size();
    const std::size_t outcomes = methods * (scenario.formula.terms.size() + 3);
    // Its settings are held in several forms, and each outcome has a dozen measures, table rows and marks in plots.
    const std::size_t summary = 40'000 + 2'000 * outcomes;
    bytes += static_cast<double>(summary + scenario.replications * (100 + outcomes * sizeof(Outcome)));
  }
  return bytes;
}

std::size_t finished_replications(std::span<const ScenarioResults> results) {
  std::size_t count = 0;
  for (const ScenarioResults& scenario : results) {
    count += std::count_if(scenario.replications.begin(), scenario.replications.end(),
                           [](const Replication& one) { return one.has_run(); });
  }
  return count;
}

std::vector<ScenarioResults> empty_results(std::span<const Scenario> scenarios) {
  require_memory(result_bytes(scenarios), "keeping this study's result rows",
                 "Use fewer replications, scenarios or methods.");
  std::vector<ScenarioResults> results;
  for (const Scenario& scenario : scenarios)
    results.push_back({std::nullopt, std::vector<Replication>(scenario.replications)});
  return results;
}

void hand_over_missing(const std::vector<ScenarioResults>& from, const std::vector<ScenarioResults>& known,
                       const StudyObserver& receiver) {
  for (std::size_t scenario = 0; scenario < from.size(); ++scenario) {
    const auto& [facts, replications] = from[scenario];
    if (facts && !known[scenario].facts) receiver.on_facts(scenario, *facts);
    for (std::size_t index = 0; index < replications.size(); ++index) {
      if (replications[index].has_run() && !known[scenario].replications[index].has_run())
        receiver.on_replication(scenario, index + 1, replications[index]);
    }
  }
}

LocalQueue::LocalQueue(std::span<const Scenario> scenarios, std::vector<ScenarioResults>& results,
                       StudyObserver observer, Shard shard)
    : scenarios_(scenarios), results_(results), observer_(std::move(observer)), unclaimed_(scenarios.size()) {
  for (std::size_t scenario = 0; scenario < scenarios.size(); ++scenario) {
    for (std::size_t number = scenarios[scenario].replications; number > 0; --number) {
      if (!shard.holds(number)) continue;
      total_work_ += work_of(scenario);
      if (!results[scenario].replications[number - 1].has_run()) {
        unclaimed_[scenario].push_back(number);
      } else {
        done_work_ += work_of(scenario);
      }
    }
    // The true values can take long, so only one shard works them out.
    if (!results[scenario].facts && shard.holds(scenarios[scenario].number))
      unclaimed_[scenario].push_back(facts_number);
  }
  report_progress();
}

// Time goes roughly with the number of units, above a fixed cost for the fits.
std::size_t LocalQueue::work_of(std::size_t scenario) const {
  return 2 + scenarios_[scenario].design.layout.size / 1000;
}

void LocalQueue::report_progress() const {
  if (observer_.progress) observer_.progress("replications", done_work_, total_work_);
}

std::vector<std::size_t> LocalQueue::claim(std::size_t scenario) {
  const std::scoped_lock lock(mutex_);
  std::vector<std::size_t>& unclaimed = unclaimed_.at(scenario);
  if (unclaimed.empty()) return {};
  // Enough to be worth a message, and fewer toward the end, so that the workers finish together.
  const std::size_t worthwhile = SpatialFilter::batch * std::max<std::size_t>(1, 32 / work_of(scenario));
  const std::size_t count =
      unclaimed.back() == facts_number ? 1 : std::clamp<std::size_t>(unclaimed.size() / 8, 1, worthwhile);
  std::vector<std::size_t> numbers(unclaimed.rbegin(), unclaimed.rbegin() + count);
  unclaimed.resize(unclaimed.size() - count);
  return numbers;
}

void LocalQueue::hand_in(std::size_t scenario, ScenarioFacts facts) {
  const std::scoped_lock lock(mutex_);
  if (observer_.on_facts) observer_.on_facts(scenario, facts);
  results_.at(scenario).facts = std::move(facts);
}

void LocalQueue::hand_in(std::size_t scenario, std::size_t number, Replication replication) {
  const std::scoped_lock lock(mutex_);
  if (observer_.on_replication) observer_.on_replication(scenario, number, replication);
  results_.at(scenario).replications.at(number - 1) = std::move(replication);
  done_work_ += work_of(scenario);
  report_progress();
}

}  // namespace bml
