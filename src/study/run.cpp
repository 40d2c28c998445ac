#include "study/run.hpp"

#include <algorithm>
#include <atomic>

#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "resample/model_check.hpp"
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

void run_claim(const Scenario& scenario, std::size_t index, const Setting& base, std::span<const std::size_t> numbers,
               WorkDesk& desk) {
  // With the base setting built, faults of the config have shown; what fails later fails by chance.
  base.plan();
  if (numbers[0] == WorkDesk::facts_number) return desk.hand_in(index, scenario_facts(scenario, base));
  const std::size_t batch = base.varies() ? 1 : SpatialFilter::batch;
  for (std::size_t begin = 0; begin < numbers.size(); begin += batch) {
    replicate(
        scenario, base, numbers.subspan(begin, std::min(batch, numbers.size() - begin)),
        [&](std::size_t number, Replication replication) { desk.hand_in(index, number, std::move(replication)); });
  }
}

}  // namespace

void run_study(std::span<const Scenario> scenarios, WorkDesk& desk) {
  // Threads go to whole scenarios first, then to a scenario's replications, then to the codings within one.
  const std::size_t workers = workers_within_memory(2 * most_working_bytes(scenarios));
  std::atomic<bool> failed = false;
  parallel_queue(scenarios.size(), workers, [&](std::size_t index) {
    const Setting base(scenarios[index]);
    parallel_for(workers, [&](std::size_t /*worker*/) {
      try {
        for (auto numbers = desk.claim(index); !numbers.empty() && !failed; numbers = desk.claim(index))
          run_claim(scenarios[index], index, base, numbers, desk);
      } catch (const InputError& error) {
        failed = true;
        fail("scenario {}: {}", index + 1, error.what());
      } catch (...) {
        failed = true;
        throw;
      }
    });
  });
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

void check_scenario_codings(std::span<const Scenario> scenarios) {
  parallel_queue(scenarios.size(), workers_within_memory(most_working_bytes(scenarios)), [&](std::size_t index) {
    const Scenario& scenario = scenarios[index];
    try {
      check_codings(Setting(scenario).graph(), scenario.options, scenario.formula.terms.size() + 1);
    } catch (const InputError& error) {
      fail("scenario {}: {}", index + 1, error.what());
    }
  });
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
