#include "study/run.hpp"

#include <algorithm>
#include <mutex>

#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "space/spatial_filter.hpp"
#include "study/replicate.hpp"
#include "study/truth.hpp"

namespace bml {
namespace {

// A generous figure for a scenario's set-up, or for one batch of its replications.
double working_bytes(const Scenario& scenario) {
  const auto units = static_cast<double>(scenario.design.layout.size);
  const bool is_dense = units <= most_exact_field_points && scenario.design.layout.type != Layout::Type::lattice;
  return units * (1500 + 50 * static_cast<double>(scenario.design.predictors.size()) + (is_dense ? 16 * units : 0));
}

double most_working_bytes(std::span<const Scenario> scenarios) {
  double most = 0;
  for (const Scenario& scenario : scenarios) most = std::max(most, working_bytes(scenario));
  return most;
}

double result_bytes(std::span<const Scenario> scenarios) {
  double bytes = 0;
  for (const Scenario& scenario : scenarios) {
    const std::size_t outcomes = scenario.options.methods.size() * (scenario.formula.terms.size() + 3);
    bytes += static_cast<double>(scenario.replications * (100 + outcomes * sizeof(Outcome)));
  }
  return bytes;
}

class StudyRun {
 public:
  StudyRun(std::span<const Scenario> scenarios, std::vector<ScenarioResults>& results, const StudyObserver& observer)
      : scenarios_(scenarios), results_(results), observer_(observer) {}

  void run() {
    for (std::size_t index = 0; index < scenarios_.size(); ++index) {
      total_work_ += scenarios_[index].replications * work_of(index);
      done_work_ += (scenarios_[index].replications - pending(index).size()) * work_of(index);
    }
    report_progress();
    // Threads go to whole scenarios first, then to a scenario's replications, then to the codings within one.
    workers_ = workers_within_memory(2 * most_working_bytes(scenarios_));
    parallel_queue(scenarios_.size(), workers_, [&](std::size_t index) {
      try {
        run_scenario(index);
      } catch (const InputError& error) {
        fail("scenario {}: {}", index + 1, error.what());
      }
    });
  }

 private:
  // Time goes roughly with the number of units, above a fixed cost for the fits.
  std::size_t work_of(std::size_t index) const { return 2 + scenarios_[index].design.layout.size / 1000; }

  std::vector<std::size_t> pending(std::size_t index) const {
    std::vector<std::size_t> numbers;
    for (std::size_t number = 1; number <= scenarios_[index].replications; ++number) {
      if (results_[index].replications[number - 1].outcomes.empty()) numbers.push_back(number);
    }
    return numbers;
  }

  void report_progress() const {
    if (observer_.progress) observer_.progress("replications", done_work_, total_work_);
  }

  void run_scenario(std::size_t index) {
    const Scenario& scenario = scenarios_[index];
    ScenarioResults& results = results_[index];
    const Setting base(scenario);
    const std::vector<std::size_t> numbers = pending(index);
    if (!results.facts) {
      // With the base setting built, faults of the config have shown; what fails later fails by chance.
      base.plan();
      results.facts = scenario_facts(scenario, base);
      const std::lock_guard lock(mutex_);
      if (observer_.on_facts) observer_.on_facts(index, *results.facts);
    }
    const std::size_t batch =
        base.varies() ? 1 : std::clamp<std::size_t>(numbers.size() / workers_, 1, SpatialFilter::batch);
    parallel_queue(chunk_count(numbers.size(), batch), workers_, [&](std::size_t part) {
      const auto group = std::span(numbers).subspan(part * batch, std::min(batch, numbers.size() - part * batch));
      replicate(scenario, base, group, [&](std::size_t number, Replication replication) {
        const std::lock_guard lock(mutex_);
        if (observer_.on_replication) observer_.on_replication(index, number, replication);
        results.replications[number - 1] = std::move(replication);
        done_work_ += work_of(index);
        report_progress();
      });
    });
  }

  std::span<const Scenario> scenarios_;
  std::vector<ScenarioResults>& results_;
  const StudyObserver& observer_;
  std::size_t workers_ = 1;
  std::mutex mutex_;
  std::size_t done_work_ = 0;
  std::size_t total_work_ = 0;
};

}  // namespace

std::vector<ScenarioResults> empty_results(std::span<const Scenario> scenarios) {
  require_memory(result_bytes(scenarios), "keeping this study's result rows",
                 "Use fewer replications, scenarios or methods.");
  std::vector<ScenarioResults> results;
  for (const Scenario& scenario : scenarios)
    results.push_back({std::nullopt, std::vector<Replication>(scenario.replications)});
  return results;
}

void run_study(std::span<const Scenario> scenarios, std::vector<ScenarioResults>& results,
               const StudyObserver& observer) {
  StudyRun(scenarios, results, observer).run();
}

double study_bytes(std::span<const Scenario> scenarios) {
  const double each = most_working_bytes(scenarios);
  return result_bytes(scenarios) + each * static_cast<double>(workers_within_memory(2 * each));
}

void check_scenario_model(const Scenario& scenario) {
  // Plain predictors need no drawing to be known as usable, and at a million units that takes a while.
  const auto is_plain = [](const Expression& variable) { return variable.kind == Expression::Kind::name; };
  if (scenario.design.layout.given ||
      !std::all_of(scenario.formula.variables.begin(), scenario.formula.variables.end(), is_plain))
    Setting(scenario).basis();
}

SimulatedData simulate_data(const Scenario& scenario, std::size_t replication) {
  const Setting base(scenario);
  const Setting setting(base, {replication});
  const StreamKey key = DrawId{replication}.key(scenario.options.seed);
  const Population& population = setting.population();
  return {population.points(), setting.predictors(),
          population.response(setting.predictors(), population.errors({&key, 1})[0])};
}

}  // namespace bml
