#pragma once

#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "study/scenario.hpp"

namespace bml {

// What is known of a scenario so far.
struct ScenarioResults {
  // Of one target, by replication.
  std::vector<Outcome> outcomes(std::size_t target) const;

  std::optional<ScenarioFacts> facts;
  // Replication r is at r - 1, and has no outcomes until it has run.
  std::vector<Replication> replications;
};

// Room for all the results of a study. Refuses one whose rows would not fit in memory.
std::vector<ScenarioResults> empty_results(std::span<const Scenario> scenarios);
std::size_t finished_replications(std::span<const ScenarioResults> results);
double result_bytes(std::span<const Scenario> scenarios);

// Part `index` of `count`, from 1: every count-th replication of each scenario, so that the parts cost the same.
struct Shard {
  bool holds(std::size_t replication) const { return (replication - 1) % count + 1 == index; }

  std::size_t index = 1;
  std::size_t count = 1;
};

// Where workers get their work and hand it in, from any thread. Scenarios count from 0, and replications from 1.
class WorkQueue {
 public:
  // Stands for a scenario's facts, which are claimed alone.
  static constexpr std::size_t facts_number = 0;

  WorkQueue() = default;
  WorkQueue(const WorkQueue&) = delete;
  WorkQueue& operator=(const WorkQueue&) = delete;
  virtual ~WorkQueue() = default;

  // The numbers of a few replications that nobody has yet; none once the scenario has run out.
  virtual std::vector<std::size_t> claim(std::size_t scenario) = 0;
  virtual void hand_in(std::size_t scenario, ScenarioFacts facts) = 0;
  virtual void hand_in(std::size_t scenario, std::size_t number, Replication replication) = 0;
};

// Finished work leaves through these, one call at a time.
struct StudyObserver {
  std::function<void(std::size_t scenario, const ScenarioFacts&)> on_facts;
  std::function<void(std::size_t scenario, std::size_t replication, const Replication&)> on_replication;
  ProgressCallback progress;
};

// Passes on the finished work in `from` that `known` lacks.
void hand_over_missing(const std::vector<ScenarioResults>& from, const std::vector<ScenarioResults>& known,
                       const StudyObserver& receiver);

// The queue that keeps the results. It gives out whatever they lack of a shard.
class LocalQueue final : public WorkQueue {
 public:
  LocalQueue(std::span<const Scenario> scenarios, std::vector<ScenarioResults>& results, StudyObserver observer = {},
             Shard shard = {});

  std::vector<std::size_t> claim(std::size_t scenario) override;
  void hand_in(std::size_t scenario, ScenarioFacts facts) override;
  void hand_in(std::size_t scenario, std::size_t number, Replication replication) override;

 private:
  std::size_t work_of(std::size_t scenario) const;
  void report_progress() const;

  std::span<const Scenario> scenarios_;
  std::vector<ScenarioResults>& results_;
  StudyObserver observer_;
  std::mutex mutex_;
  // By scenario, with the next to go out last.
  std::vector<std::vector<std::size_t>> unclaimed_;
  std::size_t done_work_ = 0;
  std::size_t total_work_ = 0;
};

}  // namespace bml
