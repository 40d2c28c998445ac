#include "report/study_report.hpp"

#include <cmath>

#include <fmt/format.h>

#include "core/wording.hpp"
#include "report/text_table.hpp"

namespace bml {
namespace {

std::string with_error(const Json& value, const Json& error) {
  const double mcse = number_in(error);
  if (std::isnan(number_in(value))) return "-";
  return fmt::format("{} ({})", rounded(number_in(value), 10 * mcse), rounded(mcse, 10 * mcse));
}

std::string percent_with_error(const Json& value, const Json& error) {
  return std::isnan(number_in(value)) ? "-"
                                      : fmt::format("{:.1f} ({:.1f})", 100 * number_in(value), 100 * number_in(error));
}

std::string scenario_title(const Json& scenario, const Json& varied_keys) {
  std::vector<std::string> parts;
  if (scenario["case"].is_string()) parts.push_back(scenario["case"]);
  for (const Json& key : varied_keys)
    parts.push_back(fmt::format("{} = {}", key.get<std::string>(), json_excerpt(scenario[key.get<std::string>()])));
  parts.push_back(fmt::format("n = {}", grouped(scenario["n"])));
  parts.push_back(counted(scenario["settings"]["replications"], "replication"));
  return wrapped(fmt::format("Scenario {}: {}", scenario["scenario"].dump(), fmt::join(parts, ", ")));
}

std::vector<TextTable> performance_tables(const Json& summary) {
  std::vector<TextTable> tables(summary["scenarios"].size(),
                                {{{"method", "term", "truth", "bias", "rmse", "se ratio", "coverage %", "failed"}}, 2});
  for (const Json& row : summary["performance"]) {
    auto& rows = tables[row["scenario"].get<std::size_t>() - 1].rows;
    const std::string measure = row["measure"];
    if (measure == "bias") {
      rows.push_back({row["estimator"].get<std::string>() + "/" + row["interval"].get<std::string>(), row["term"],
                      rounded(number_in(row["truth"]), 0)});
    }
    if (measure == "bias" || measure == "rmse" || measure == "se_ratio")
      rows.back().push_back(with_error(row["value"], row["mcse"]));
    if (measure == "coverage")
      rows.back().insert(rows.back().end(), {percent_with_error(row["value"], row["mcse"]), grouped(row["failed"])});
  }
  return tables;
}

}  // namespace

std::string study_report(const Json& summary) {
  std::string text = "Monte Carlo standard errors are in parentheses.\n";
  const std::vector<TextTable> tables = performance_tables(summary);
  for (std::size_t index = 0; index < tables.size(); ++index) {
    text += "\n" + scenario_title(summary["scenarios"][index], summary["varied_keys"]) + tables[index].render();
  }
  TextTable tests{{{"scenario", "test", "rejection %", "failed"}}, 2};
  for (const Json& row : summary["tests"]) {
    tests.rows.push_back({row["scenario"].dump(), row["test"], percent_with_error(row["rejection"], row["mcse"]),
                          grouped(row["failed"])});
  }
  TextTable slopes{{{"scenarios", "estimator", "term", "slope of log rmse on log n"}}, 3};
  for (const Json& row : summary["consistency"])
    slopes.rows.push_back({row["scenarios"], row["estimator"], row["term"], with_error(row["slope"], row["se"])});
  for (const TextTable* table : {&tests, &slopes}) text += table->rows.size() > 1 ? "\n" + table->render() : "";
  return text;
}

}  // namespace bml
