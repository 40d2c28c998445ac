#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "config/study_config.hpp"
#include "math/distributions.hpp"
#include "math/statistics.hpp"
#include "summary/plot_data.hpp"

namespace bml {
namespace {

constexpr std::size_t most_close_ups = 24;

// One target in one scenario, to be shown replication by replication.
struct CloseUp {
  const Target* target;
  std::size_t scenario;
  std::size_t position;
  // The nominal level minus the coverage.
  double shortfall;
};

std::vector<CloseUp> targets_with_a_truth(const std::vector<Scenario>& scenarios,
                                          const std::vector<ScenarioResults>& results) {
  std::vector<CloseUp> all;
  for (std::size_t scenario = 0; scenario < results.size(); ++scenario) {
    const std::vector<Target>& targets = results[scenario].facts->targets;
    for (std::size_t position = 0; position < targets.size(); ++position) {
      const double truth = targets[position].truth;
      double intervals = 0;
      double covering = 0;
      for (const Replication& replication : results[scenario].replications) {
        const Outcome& outcome = replication.outcomes[position];
        intervals += outcome.lower <= outcome.upper || outcome.status == Status::empty ? 1 : 0;
        covering += outcome.lower <= truth && truth <= outcome.upper ? 1 : 0;
      }
      if (intervals > 0 && std::isfinite(truth))
        all.push_back({&targets[position], scenario, position,
                       scenarios[scenario].options.inference.level - covering / intervals});
    }
  }
  return all;
}

// Picks the scenario of lowest coverage for each method and term. The first slope goes first, and then the worst.
std::vector<CloseUp> most_telling(const std::vector<CloseUp>& all) {
  std::map<std::tuple<std::string, std::string, Estimator, Interval>, CloseUp> worst;
  for (const CloseUp& next : all) {
    const Method method = next.target->method;
    CloseUp& known =
        worst.try_emplace({next.target->term, next.target->user_estimator, method.estimator, method.interval}, next)
            .first->second;
    if (next.shortfall > known.shortfall) known = next;
  }
  const auto slope =
      std::find_if(all.begin(), all.end(), [](const CloseUp& one) { return one.target->term != "(Intercept)"; });
  const auto rank = [&](const CloseUp& one) {
    return std::pair(slope == all.end() || one.target->term != slope->target->term, -one.shortfall);
  };
  std::vector<CloseUp> chosen;
  chosen.reserve(worst.size());
  for (const auto& entry : worst) chosen.push_back(entry.second);
  std::stable_sort(chosen.begin(), chosen.end(), [&](const CloseUp& a, const CloseUp& b) { return rank(a) < rank(b); });
  chosen.resize(std::min(chosen.size(), most_close_ups));
  return chosen;
}

// [centile, lower, upper], ranked by the truth's distance from an interval's middle in half widths. That needs no
// standard error, and puts the intervals that miss last. An infinite limit is stored as null.
Json zip_json(const std::vector<Outcome>& outcomes, double truth) {
  std::vector<std::tuple<double, double, double>> ranked;
  for (const Outcome& outcome : outcomes) {
    if (!(outcome.lower <= outcome.upper)) continue;
    const double distance = std::abs(2 * truth - outcome.lower - outcome.upper) / (outcome.upper - outcome.lower);
    const bool covers = outcome.lower <= truth && truth <= outcome.upper;
    ranked.emplace_back(!std::isnan(distance) ? distance : covers ? 0 : 1, outcome.lower, outcome.upper);
  }
  std::sort(ranked.begin(), ranked.end());
  const std::size_t shown = std::min<std::size_t>(ranked.size(), 200);
  Json rows = Json::array();
  for (std::size_t index = 0; index < shown; ++index) {
    const auto& [distance, lower, upper] = ranked[(2 * index + 1) * ranked.size() / (2 * shown)];
    rows.push_back({100 * (static_cast<double>(index) + 0.5) / static_cast<double>(shown), lower, upper});
  }
  return rows;
}

// Gives a Q-Q plot's points [normal quantile, standardized estimate], without those that would hide each other.
Json normal_quantiles_json(const std::vector<Outcome>& outcomes) {
  std::vector<double> values;
  for (const Outcome& outcome : outcomes) {
    if (!std::isnan(outcome.estimate)) values.push_back(outcome.estimate);
  }
  std::sort(values.begin(), values.end());
  const double center = mean(values);
  const double sd = std::sqrt(variance(values));
  Json rows = Json::array();
  double next = 0;
  for (std::size_t rank = 0; sd > 0 && rank < values.size(); ++rank) {
    const double share = (static_cast<double>(rank) + 0.5) / static_cast<double>(values.size());
    if (share < next && rank + 1 < values.size()) continue;
    rows.push_back({normal_quantile(share), (values[rank] - center) / sd});
    next = normal_cdf(normal_quantile(share) + 0.06);
  }
  return rows;
}

}  // namespace

Json study_plot_data(const Json& resolved_config, const std::vector<Scenario>& scenarios,
                     const std::vector<ScenarioResults>& results) {
  const std::vector<CloseUp> all = targets_with_a_truth(scenarios, results);
  const bool shows_all = all.size() <= most_close_ups;
  Json zips = Json::array();
  Json quantiles = Json::array();
  std::set<std::tuple<std::size_t, std::string, std::string>> seen;
  for (const CloseUp& one : shows_all ? all : most_telling(all)) {
    const Target& target = *one.target;
    const std::vector<Outcome> outcomes = results[one.scenario].outcomes(one.position);
    const Json subject{{"scenario", one.scenario + 1}, {"estimator", target.estimator()}, {"term", target.term}};
    zips.emplace_back(subject).update(
        {{"interval", target.interval()}, {"truth", target.truth}, {"intervals", zip_json(outcomes, target.truth)}});
    if (seen.emplace(one.scenario, target.estimator(), target.term).second)
      quantiles.emplace_back(subject)["points"] = normal_quantiles_json(outcomes);
  }
  // Paths would make the bytes depend on where the study ran.
  return {{"format_version", format_version},
          {"kind", "study"},
          {"config", with_files_replaced(resolved_config, [](const std::string&) { return "(see config.json)"; })},
          {"shows_all", shows_all},
          {"zips", zips},
          {"normal_quantiles", quantiles}};
}

}  // namespace bml
