#include "study/run.hpp"

#include <algorithm>
#include <atomic>
#include <map>
#include <mutex>

#include "analysis/model_check.hpp"
#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "lag/spatial_filter.hpp"
#include "simulate/process.hpp"
#include "study/replicate.hpp"
#include "study/truth.hpp"

namespace bml {
namespace {

// A generous figure for a scenario's set-up, or for one batch of its replications.
double working_bytes(const Scenario& scenario) {
  const auto units = static_cast<double>(scenario.design.layout.size);
  const auto is_field = [](const PredictorSettings& predictor) {
    return predictor.process.type == ProcessSettings::Type::field;
  };
  const bool is_dense = units <= most_exact_field_points &&
                        (is_field({scenario.design.errors}) ||
                         std::any_of(scenario.design.predictors.begin(), scenario.design.predictors.end(), is_field));
  const double cells = units * static_cast<double>(scenario.design.panel.periods);
  return cells * (1500 + 50 * static_cast<double>(scenario.design.predictors.size())) +
         (is_dense ? 16 * units * units : 0);
}

double most_working_bytes(std::span<const Scenario> scenarios) {
  double most = 0;
  for (const Scenario& scenario : scenarios) most = std::max(most, working_bytes(scenario));
  return most;
}

// What a lattice's fields take beyond that, where a long range needs a large torus.
double torus_bytes(const Scenario& scenario) {
  const Design& design = scenario.design;
  const auto bytes_of = [&](const ProcessSettings& process) {
    const bool has_torus = process.type == ProcessSettings::Type::field && design.layout.type == Layout::Type::lattice;
    return has_torus ? 24 * static_cast<double>(least_torus_cells(process.kernel, design.layout)) : 0;
  };
  double most = bytes_of(design.errors);
  for (const PredictorSettings& predictor : design.predictors) most = std::max(most, bytes_of(predictor.process));
  return most;
}

// Gives each worker a scenario of its own while there are any, and then one that another worker is on.
class OpenScenarios {
 public:
  explicit OpenScenarios(std::span<const Scenario> scenarios) : scenarios_(scenarios) {}

  // A scenario's position and its base setup, which is null once all are closed.
  std::pair<std::size_t, std::shared_ptr<const ReplicationSetup>> take() {
    const std::scoped_lock lock(mutex_);
    if (started_ < scenarios_.size()) {
      const std::size_t index = started_++;
      return *open_.emplace(index, std::make_shared<ReplicationSetup>(scenarios_[index])).first;
    }
    if (open_.empty()) return {};
    return *std::next(open_.begin(), joined_++ % open_.size());
  }

  void close(std::size_t index) {
    const std::scoped_lock lock(mutex_);
    open_.erase(index);
  }

 private:
  std::span<const Scenario> scenarios_;
  std::map<std::size_t, std::shared_ptr<const ReplicationSetup>> open_;
  std::size_t started_ = 0;
  std::size_t joined_ = 0;
  std::mutex mutex_;
};

void run_claim(const Scenario& scenario, std::size_t index, const ReplicationSetup& base,
               std::span<const std::size_t> numbers, WorkQueue& queue, double budget_bytes, UserWork* user) {
  if (scenario.user.has_generator) {
    if (numbers[0] == WorkQueue::facts_number) return queue.hand_in(index, ScenarioFacts());
    for (const std::size_t number : numbers) queue.hand_in(index, number, user->generate_and_analyze(scenario, number));
    return;
  }
  // With the base setup built, faults of the config have shown; what fails later fails by chance.
  if (!scenario.options.methods.empty()) base.plan();
  if (numbers[0] == WorkQueue::facts_number) return queue.hand_in(index, scenario_facts(scenario, base, budget_bytes));
  const std::size_t batch = base.varies() ? 1 : SpatialFilter::batch;
  for (std::size_t begin = 0; begin < numbers.size(); begin += batch) {
    replicate(
        scenario, base, numbers.subspan(begin, std::min(batch, numbers.size() - begin)),
        [&](std::size_t number, Replication replication) { queue.hand_in(index, number, std::move(replication)); },
        user);
  }
}

}  // namespace

void run_study(std::span<const Scenario> scenarios, WorkQueue& queue, UserWork* user) {
  // A worker holds one scenario's set-up and one batch of replications. Other threads help within those.
  const double bytes_each = 2 * most_working_bytes(scenarios);
  const std::size_t workers = workers_within_memory(bytes_each);
  const double budget = available_memory() / static_cast<double>(workers);
  OpenScenarios open(scenarios);
  std::atomic<bool> failed = false;
  parallel_for(workers, [&](std::size_t /*worker*/) {
    while (!failed) {
      const auto [index, base] = open.take();
      if (!base) return;
      try {
        for (auto numbers = queue.claim(index); !numbers.empty() && !failed; numbers = queue.claim(index))
          run_claim(scenarios[index], index, *base, numbers, queue, budget, user);
      } catch (const InputError& error) {
        failed = true;
        fail("scenario {}: {}", scenarios[index].number, error.what());
      } catch (...) {
        failed = true;
        throw;
      }
      open.close(index);
    }
  });
}

double study_bytes(std::span<const Scenario> scenarios) {
  constexpr double program_bytes = 10e6;
  double each = 0;
  for (const Scenario& scenario : scenarios) each = std::max({each, working_bytes(scenario), torus_bytes(scenario)});
  return program_bytes + result_bytes(scenarios) + each * static_cast<double>(workers_within_memory(2 * each));
}

void check_scenario_model(const Scenario& scenario) {
  if (scenario.user.has_generator) return;
  // Plain predictors need no drawing to be known as usable, and at a million units that takes a while.
  const auto is_plain = [](const Expression& variable) { return variable.kind == Expression::Kind::name; };
  if (scenario.design.layout.given ||
      !std::all_of(scenario.formula.variables.begin(), scenario.formula.variables.end(), is_plain))
    ReplicationSetup(scenario).basis();
}

void check_scenario_codings(std::span<const Scenario> scenarios) {
  parallel_queue(scenarios.size(), workers_within_memory(most_working_bytes(scenarios)), [&](std::size_t index) {
    const Scenario& scenario = scenarios[index];
    if (scenario.user.has_generator || scenario.options.methods.empty() || scenario.formula.border) return;
    try {
      check_codings(ReplicationSetup(scenario).graph(), scenario.options, scenario.formula.terms.size() + 1);
    } catch (const InputError& error) {
      fail("scenario {}: {}", scenarios[index].number, error.what());
    }
  });
}

void replay_estimators(Scenario scenario, std::size_t replication, UserWork& user) {
  scenario.options.methods.clear();
  if (scenario.user.has_generator) {
    user.generate_and_analyze(scenario, replication);
  } else {
    replicate(
        scenario, ReplicationSetup(scenario), {&replication, 1}, [](std::size_t, const Replication&) {}, &user);
  }
}

SimulatedData simulate_data(const Scenario& scenario, std::size_t replication) {
  const ReplicationSetup base(scenario);
  const ReplicationSetup setup(base, {replication});
  const StreamKey key = DrawId{replication}.key(scenario.options.seed);
  return setup.data_with(setup.population().errors({&key, 1})[0], key);
}

}  // namespace bml
