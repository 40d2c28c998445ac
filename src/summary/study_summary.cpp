#include "summary/study_summary.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "config/analysis_config.hpp"
#include "core/names.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "method/methods.hpp"
#include "summary/fit_summary.hpp"
#include "summary/placebo_rows.hpp"
#include "summary/user_code_warnings.hpp"

namespace bml {
namespace {

// An estimator's term, whatever the interval.
using EstimatorTerm = std::pair<std::string, std::string>;

struct ScenarioTables {
  std::vector<TargetPerformance> performance;
  Json tests = Json::array();
  std::vector<TermCorrelation> correlations;
  Json failures = Json::array();
  Json placebo = Json::array();
  std::vector<std::pair<EstimatorTerm, Measure>> rmse;
};

Json with_measure(Json row, const char* value_name, const Measure& measure) {
  row[value_name] = measure.value;
  row["mcse"] = measure.mcse;
  row["used"] = measure.used;
  row["failed"] = measure.failed;
  return row;
}

void add_target(ScenarioTables& tables, std::size_t number, Family family, const ScenarioResults& results,
                std::size_t position) {
  const std::vector<Target>& targets = results.facts->targets;
  const Target& target = targets[position];
  const std::string estimator = target.estimator();
  const std::vector<Outcome> outcomes = results.outcomes(position);
  const auto same_estimator = [&](const Target& other) { return other.estimator() == estimator; };
  const auto first = std::find_if(targets.begin(), targets.end(), same_estimator);
  const bool is_first_interval = first->method == target.method;

  const Json row{
      {"scenario", number}, {"estimator", estimator}, {"interval", target.interval()}, {"term", target.term}};
  std::map<Status, std::size_t> statuses;
  for (const Outcome& outcome : outcomes) ++statuses[outcome.status];
  // An interval without bounds, or without any value, is an answer and no failure.
  for (const Status answer : {Status::ok, Status::unbounded, Status::empty}) statuses.erase(answer);
  for (const auto& [status, count] : statuses)
    tables.failures.emplace_back(row).update({{"status", name(status)}, {"count", count}});
  tables.performance.push_back({number, row["estimator"], row["interval"], target.term, target.truth,
                                performance(outcomes, target.truth), kind_of_term(target.term, family)});
  if (is_first_interval && !std::isnan(target.truth))
    tables.rmse.push_back({{estimator, target.term}, tables.performance.back().measure("rmse")});

  // To keep the table short for wide models, each term is correlated with at most the eleven before it.
  const std::size_t begin =
      std::max<std::size_t>(first - targets.begin(), position - std::min<std::size_t>(position, 11));
  for (std::size_t other = begin; is_first_interval && other < position; ++other) {
    tables.correlations.push_back({number, row["estimator"], targets[other].term, target.term,
                                   estimate_correlation(results.outcomes(other), outcomes)});
  }
}

ScenarioTables scenario_tables(std::size_t number, const Scenario& scenario, const ScenarioResults& results) {
  ScenarioTables tables;
  for (std::size_t position = 0; position < results.facts->targets.size(); ++position)
    add_target(tables, number, scenario.options.family, results, position);
  for (std::size_t test = 0; test < scenario.test_count(); ++test) {
    std::vector<double> p_values;
    p_values.reserve(results.replications.size());
    for (const Replication& replication : results.replications) p_values.push_back(replication.p_values.at(test));
    const Json row{{"scenario", number}, {"test", scenario.test_name(test)}};
    tables.tests.push_back(with_measure(row, "rejection", rejection_rate(p_values, scenario.options.inference.level)));
  }
  return tables;
}

Json label_json(const StudyConfig& config, std::size_t index) {
  const ScenarioLabel& label = config.labels[index];
  Json row{{"case", label.case_name.empty() ? Json() : Json(label.case_name)}};
  for (std::size_t key = 0; key < config.varied_keys.size(); ++key) row[config.varied_keys[key]] = label.values[key];
  return row;
}

std::size_t size_of(const Scenario& scenario, const ScenarioResults& results) {
  return scenario.user.has_generator ? std::lround(results.facts->mean_rows) : scenario.design.layout.size;
}

Json consistency_rows(const StudyConfig& config, const Json& scenarios, const std::vector<ScenarioTables>& tables) {
  Json rows = Json::array();
  std::size_t group_number = 0;
  std::vector<std::size_t> sizes;
  for (const Json& scenario : scenarios) sizes.push_back(scenario["n"]);
  for (const std::vector<std::size_t>& group : size_groups(config, sizes)) {
    std::vector<EstimatorTerm> order;
    std::map<EstimatorTerm, std::pair<std::vector<double>, std::vector<Measure>>> points;
    std::vector<std::size_t> numbers;
    Json shared = label_json(config, group[0]);
    for (const std::size_t index : group) {
      numbers.push_back(index + 1);
      const Json label = label_json(config, index);
      for (const auto& [key, value] : label.items()) {
        if (shared[key] != value) shared[key] = nullptr;
      }
      for (const auto& [key, rmse] : tables[index].rmse) {
        if (!points.contains(key)) order.push_back(key);
        points[key].first.push_back(scenarios[index]["n"]);
        points[key].second.push_back(rmse);
      }
    }
    ++group_number;
    for (const EstimatorTerm& key : order) {
      const Measure slope = consistency_slope(points[key].first, points[key].second);
      Json& row =
          rows.emplace_back(Json{{"group", group_number}, {"scenarios", fmt::format("{}", fmt::join(numbers, " "))}});
      row.update(shared);
      row.update({{"estimator", key.first},
                  {"term", key.second},
                  {"slope", slope.value},
                  {"se", slope.mcse},
                  {"sizes", slope.used}});
    }
  }
  return rows;
}

void warn_of_failures(const Json& failures, const std::vector<Scenario>& scenarios, std::vector<Warning>& warnings) {
  // For each cause and scenario, this holds the failures of the term that failed most.
  std::map<std::string, std::map<std::size_t, std::size_t>> counts;
  for (const Json& row : failures) {
    const std::string cause = fmt::format("{}/{} failed with status {}", row["estimator"].get<std::string>(),
                                          row["interval"].get<std::string>(), row["status"].dump());
    std::size_t& count = counts[cause][row["scenario"].get<std::size_t>()];
    count = std::max(count, row["count"].get<std::size_t>());
  }
  for (const auto& [cause, by_scenario] : counts) {
    std::vector<std::string> places;
    for (const auto& [number, count] : by_scenario)
      places.push_back(
          fmt::format("{} ({} of {})", number, grouped(count), grouped(scenarios[number - 1].replications)));
    warnings.push_back(
        {"failed_replications",
         fmt::format("{} in replications of scenario {}. They are counted, left out of the measures "
                     "that need what they lack, and not redrawn.{}",
                     cause, listed(places, 4),
                     cause.find(name(Status::unusable_data)) == std::string::npos || scenarios[0].user.has_generator
                         ? ""
                         : " To see why, write one out with bml simulate and give it to bml fit.")});
  }
}

// A coding that misses its size holds no pairs, so the mean number of pairs gives the share of such codings.
void warn_of_short_codings(const std::vector<Scenario>& scenarios, const std::vector<ScenarioResults>& results,
                           std::vector<Warning>& warnings) {
  std::vector<std::string> places;
  for (std::size_t index = 0; index < scenarios.size(); ++index) {
    const auto* exactly = std::get_if<Exactly>(&scenarios[index].options.codings.pairs);
    const double share =
        exactly == nullptr ? 0 : 1 - results[index].facts->mean_pairs / static_cast<double>(exactly->pairs);
    if (share > 1e-9 && size_of(scenarios[index], results[index]) > 0)
      places.push_back(fmt::format("{} ({:.2g}%)", index + 1, 100 * share));
  }
  if (places.empty()) return;
  warnings.push_back({"short_codings", fmt::format("Some codings could not reach codings.pairs in scenario {}. They "
                                                   "hold no pairs, which lowers mean_pairs. Ask for fewer.",
                                                   listed(places))});
}

}  // namespace

const Measure& TargetPerformance::measure(std::string_view name) const {
  return measures.at(
      std::find_if(measures.begin(), measures.end(), [&](const Measure& one) { return one.name == name; }) -
      measures.begin());
}

void StudySummary::each_row(const std::string& table, const RowVisitor& visit) const {
  if (table == "correlations") {
    for (const TermCorrelation& one : correlations) {
      visit(with_measure(
          {{"scenario", one.scenario}, {"estimator", one.estimator}, {"first", one.first}, {"second", one.second}},
          "correlation", one.correlation));
    }
  } else if (table == "performance") {
    for (const TargetPerformance& target : performance) {
      Json row{{"scenario", target.scenario},
               {"estimator", target.estimator},
               {"interval", target.interval},
               {"term", target.term},
               {"truth", stored_number(target.truth)}};
      for (const Measure& measure : target.measures) {
        row["measure"] = measure.name;
        visit(row = with_measure(std::move(row), "value", measure));
      }
    }
  } else {
    for (const Json& row : document.at(table)) visit(row);
  }
}

// The text is that of json_text() for the whole.
void StudySummary::write(const std::function<void(std::string_view)>& add) const {
  const std::string start = json_text(document);
  add(std::string_view(start).substr(0, start.rfind("\n}")));
  for (const char* table : {"correlations", "performance"}) {
    add(fmt::format(",\n  \"{}\": [", table));
    bool is_empty = true;
    each_row(table, [&](const Json& row) {
      std::string text = std::exchange(is_empty, false) ? "" : ",";
      const std::string lines = "\n" + json_text(row);
      for (const char letter : std::string_view(lines).substr(0, lines.size() - 1))
        letter == '\n' ? text += "\n    " : text += letter;
      add(text);
    });
    add(is_empty ? "]" : "\n  ]");
  }
  add("\n}\n");
}

std::vector<TargetPerformance> stored_performance(const Json& summary) {
  std::vector<TargetPerformance> targets;
  for (const Json& row : summary.at("performance")) {
    TargetPerformance next{row.at("scenario"), row.at("estimator"), row.at("interval"), row.at("term"),
                           number_in(row.at("truth"))};
    const auto subject = [](const TargetPerformance& one) {
      return std::tie(one.scenario, one.estimator, one.interval, one.term);
    };
    if (targets.empty() || subject(targets.back()) != subject(next)) {
      const Json& settings = summary.at("scenarios").at(next.scenario - 1).at("settings");
      next.kind = kind_of_term(next.term, family_in(settings.value("model", Json::object())));
      targets.push_back(std::move(next));
    }
    targets.back().measures.push_back({row.at("measure").get_ref<const std::string&>(), number_in(row.at("value")),
                                       number_in(row.at("mcse")), row.at("used"), row.at("failed")});
  }
  return targets;
}

StudySummary study_summary(const StudyConfig& config, const StudyInput& input,
                           const std::vector<ScenarioResults>& results) {
  std::vector<ScenarioTables> tables(results.size());
  parallel_for(results.size(), [&](std::size_t index) {
    tables[index] = scenario_tables(index + 1, input.scenarios[index], results[index]);
    if (input.scenarios[index].design.layout.is_fit)
      tables[index].placebo = placebo_rows(input.settings[index], results[index], tables[index].performance);
  });
  const auto joined = [&](Json ScenarioTables::*table) {
    Json rows = Json::array();
    for (ScenarioTables& part : tables) std::move((part.*table).begin(), (part.*table).end(), std::back_inserter(rows));
    return rows;
  };
  Json scenarios = Json::array();
  for (std::size_t index = 0; index < results.size(); ++index) {
    Json& row = scenarios.emplace_back(Json{{"scenario", index + 1}});
    row.update(label_json(config, index));
    row.update({{"n", size_of(input.scenarios[index], results[index])},
                {"mean_pairs", results[index].facts->mean_pairs},
                {"settings", input.settings[index]}});
  }

  Json failures = joined(&ScenarioTables::failures);
  std::vector<Warning> warnings = input.warnings;
  warn_of_short_codings(input.scenarios, results, warnings);
  warn_of_failures(failures, input.scenarios, warnings);
  add_user_code_warnings(input.scenarios, results, warnings);
  Json summary{{"format_version", format_version}, {"kind", "study"}, {"varied_keys", config.varied_keys}};
  add_warnings(summary, warnings);
  summary["scenarios"] = std::move(scenarios);
  summary["consistency"] = consistency_rows(config, summary["scenarios"], tables);
  summary["tests"] = joined(&ScenarioTables::tests);
  if (std::ranges::any_of(config.scenarios, is_placebo)) summary["placebo"] = joined(&ScenarioTables::placebo);
  summary["failures"] = std::move(failures);

  // Writing and parsing the JSON turns missing numbers into null, as `bml report` will find them.
  const std::string text = json_line(std::exchange(summary, nullptr));
  StudySummary whole{Json::parse(text)};
  for (ScenarioTables& part : tables) {
    ScenarioTables own = std::move(part);
    std::move(own.correlations.begin(), own.correlations.end(), std::back_inserter(whole.correlations));
    std::move(own.performance.begin(), own.performance.end(), std::back_inserter(whole.performance));
  }
  return whole;
}

}  // namespace bml
