#include "study/earlier_work.hpp"

#include <algorithm>
#include <cmath>

#include "method/methods.hpp"
#include "study/replicate.hpp"

namespace bml {
namespace {

bool agree(double a, double b) {
  return std::isnan(a) == std::isnan(b) && !(std::abs(a - b) > 1e-9 * std::max(std::abs(a), std::abs(b)));
}

bool outcomes_agree(const Outcome& a, const Outcome& b) {
  return a.status == b.status && agree(a.estimate, b.estimate) && agree(a.se, b.se);
}

bool comes_out_the_same(const Scenario& scenario, const ReplicationSetup& base, std::size_t number,
                        const Replication& saved) {
  bool is_same = false;
  replicate(scenario, base, {&number, 1}, [&](std::size_t /*number*/, const Replication& again) {
    is_same =
        std::equal(again.outcomes.begin(), again.outcomes.end(), saved.outcomes.begin(), saved.outcomes.end(),
                   outcomes_agree) &&
        std::equal(again.p_values.begin(), again.p_values.end(), saved.p_values.begin(), saved.p_values.end(), agree);
  });
  return is_same;
}

// Tries the first usable replication of each shard.
bool still_holds(const Scenario& scenario, const std::vector<Replication>& saved, std::size_t shards) {
  const ReplicationSetup base(scenario);
  std::vector<bool> is_tried(shards);
  for (std::size_t index = 0; index < saved.size(); ++index) {
    if (is_tried[index % shards] || !is_usable(saved[index])) continue;
    if (!comes_out_the_same(scenario, base, index + 1, saved[index])) return false;
    is_tried[index % shards] = true;
  }
  return std::count(is_tried.begin(), is_tried.end(), true) > 0;
}

// Whether each term is a simulated predictor of short range. Its leverage is then spread over all places.
bool has_even_leverage(const Scenario& scenario) {
  const Design& design = scenario.design;
  const auto is_plain = [&](const Expression& variable) {
    for (std::size_t position = 0; position < design.predictors.size(); ++position) {
      if (deparse(variable) == predictor_name(position)) return true;
    }
    return false;
  };
  const auto is_local = [](const PredictorSettings& one) {
    return !one.column && one.process.type != ProcessSettings::Type::field;
  };
  return !scenario.user.has_generator && !scenario.formula.weights &&
         std::ranges::all_of(scenario.formula.variables, is_plain) && std::ranges::all_of(design.predictors, is_local);
}

}  // namespace

bool is_usable(const Replication& replication) {
  return !replication.outcomes.empty() && replication.outcomes[0].status != Status::unusable_data;
}

bool is_kept_from(int format, const Replication& replication) { return format > 1 || is_usable(replication); }

bool is_outdated(const Scenario& scenario, int format) {
  const bool absorbs = !scenario.formula.absorbed.empty();
  const Options& options = scenario.options;
  if (options.spatial_lag || has_lag_terms(scenario.formula) || !options.combinations.empty()) return true;
  const bool is_gaussian = !features_of(options).has(Feature::non_gaussian);
  if (spec_of(options.family).discrete && !has_even_leverage(scenario)) return true;
  const bool deletions_differ = absorbs || scenario.formula.endogenous_terms > 0 || !has_even_leverage(scenario);
  const auto has_changed = [&](Method method) {
    const bool deletes = uses_blocks(method) || uses_tiles(method);
    const bool resamples_pairs = uses_blocks(method) && !spec_of(method.estimator).ignores_neighbors;
    return method.estimator == Estimator::tuned || method.interval == Interval::adaptive ||
           method.interval == Interval::scpc || method.interval == Interval::bootstrap_basic ||
           (deletes && deletions_differ) || (deletes && !is_gaussian && method.estimator == Estimator::besag) ||
           (format == 1 && resamples_pairs);
  };
  const auto has_changed_test = [&](StudyTest test) {
    return test == StudyTest::within_between || test == StudyTest::slopes_adaptive ||
           (test == StudyTest::slopes && (deletions_differ || format == 1)) ||
           (test == StudyTest::overidentification && absorbs);
  };
  return std::ranges::any_of(scenario.options.methods, has_changed) ||
         std::ranges::any_of(scenario.tests, has_changed_test);
}

std::vector<bool> clear_outdated_results(std::span<const Scenario> scenarios, std::vector<ScenarioResults>& results,
                                         int format, std::size_t shards) {
  std::vector<bool> is_kept;
  for (std::size_t index = 0; index < scenarios.size(); ++index) {
    ScenarioResults& saved = results[index];
    is_kept.push_back(!is_outdated(scenarios[index], format) &&
                      (format > 1 || still_holds(scenarios[index], saved.replications, shards)));
    if (!is_kept.back()) saved.facts.reset();
    for (Replication& replication : saved.replications) {
      if (!is_kept.back() || !is_kept_from(format, replication)) replication = Replication();
    }
  }
  return is_kept;
}

}  // namespace bml
