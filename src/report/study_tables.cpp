#include "report/study_tables.hpp"

#include <cmath>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/wording.hpp"
#include "report/power.hpp"
#include "report/scenario_labels.hpp"
#include "typeset/first_seen.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

constexpr const char* errors_note = "Monte Carlo standard errors are in parentheses.";

std::string percent_with_error(double share, double error) {
  return std::isnan(share) ? "-" : fmt::format("{:.1f} ({:.1f})", 100 * share, 100 * error);
}

std::string scenario_title(const Json& scenario, const Json& summary) {
  const std::size_t number = count_at(scenario, "scenario");
  std::vector<std::string> parts;
  if (!scenario.at("case").is_null()) parts.push_back(text_at(scenario, "case"));
  for (const std::string& key : summary.at("varied_keys").get<std::vector<std::string>>())
    parts.push_back(fmt::format("{} = {}", key, json_excerpt(scenario.at(key))));
  if (!scenario.contains("design.layout.n")) parts.push_back(fmt::format("n = {}", grouped(count_at(scenario, "n"))));
  parts.push_back(counted(count_at(scenario.at("settings"), "replications"), "replication"));
  parts.push_back(level_text(level_of(summary, number)) + " intervals");
  return fmt::format("Scenario {}: {}", number, fmt::join(parts, ", "));
}

// Splits a table into parts of a few methods each, so that each fits a page.
void add_in_parts(std::vector<TextTable>& tables, const TextTable& whole) {
  constexpr std::size_t most_columns = 5;
  for (std::size_t first = 1; first < whole.header.size(); first += most_columns) {
    const auto part_of = [&](const TextTable::Row& row) {
      TextTable::Row part{row[0]};
      part.insert(part.end(), row.begin() + first, row.begin() + std::min(first + most_columns, row.size()));
      return part;
    };
    TextTable& table = tables.emplace_back(TextTable{whole.title, part_of(whole.header), {}, 1, whole.note});
    for (const TextTable::Row& row : whole.rows) table.rows.push_back(part_of(row));
  }
}

}  // namespace

TextTable design_table(const Json& summary) {
  TextTable table{"", {"key", "values"}, {}, 2};
  for (const std::string& key : label_keys(summary)) {
    FirstSeen<std::string> values;
    for (const Json& scenario : summary.at("scenarios")) values.place(value_text(scenario.at(key)));
    table.rows.push_back({key, listed(values.items(), 20)});
  }
  return table;
}

TextTable scenarios_table(const Json& summary) {
  const Json& scenarios = summary.at("scenarios");
  const std::vector<std::string> keys = label_keys(summary);
  TextTable table{"", {"scenario"}, {}, 1 + keys.size()};
  table.header.insert(table.header.end(), keys.begin(), keys.end());
  table.header.insert(table.header.end(), {"n", "pairs", "replications"});
  for (const Json& scenario : scenarios) {
    TextTable::Row& row = table.rows.emplace_back(1, std::to_string(count_at(scenario, "scenario")));
    for (const std::string& key : keys) row.push_back(value_text(scenario.at(key)));
    row.insert(row.end(), {grouped(count_at(scenario, "n")), rounded(number_at(scenario, "mean_pairs"), 100),
                           grouped(count_at(scenario.at("settings"), "replications"))});
  }
  return table;
}

std::vector<TextTable> performance_tables(const Json& summary, std::span<const TargetPerformance> performance) {
  std::vector<TextTable> tables;
  for (const Json& scenario : summary.at("scenarios")) {
    tables.push_back({scenario_title(scenario, summary),
                      {"method", "term", "truth", "bias", "rmse", "se ratio", "coverage %", "rejects 0 %", "failed"},
                      {},
                      2,
                      errors_note});
  }
  for (const TargetPerformance& target : performance) {
    if (target.kind == Term::Kind::setting) continue;
    TextTable::Row row{target.estimator + "/" + target.interval, target.term, rounded(target.truth, 0)};
    row.reserve(9);
    for (const char* name : {"bias", "rmse", "se_ratio"})
      row.push_back(with_error(target.measure(name).value, target.measure(name).mcse));
    const Measure& coverage = target.measure("coverage");
    // Variances, scales and nu cannot be 0, so they show no rejection rate.
    const Measure& rejection = target.measure("rejection");
    const bool is_tested = target.term != "sigma2" && target.term != "innovation_variance" &&
                           (target.kind == Term::Kind::coefficient || (target.term != "scale2" && target.term != "nu"));
    row.insert(row.end(),
               {percent_with_error(coverage.value, coverage.mcse),
                percent_with_error(is_tested ? rejection.value : missing, rejection.mcse), grouped(coverage.failed)});
    tables.at(target.scenario - 1).rows.push_back(std::move(row));
  }
  return tables;
}

std::vector<TextTable> placebo_tables(const Json& summary) {
  std::vector<TextTable> tables;
  for (const Json& scenario : summary.at("scenarios")) {
    const std::size_t number = count_at(scenario, "scenario");
    const std::string title = scenario_title(scenario, summary);
    TextTable table{summary.at("scenarios").size() > 1 ? title : "Placebo" + title.substr(title.find(':')),
                    {"term", "method", "false rejections %", "length", "real estimate", "placebo p", ""},
                    {},
                    2};
    FirstSeen<std::string> terms;
    std::multimap<std::size_t, TextTable::Row> rows;
    const double size = 1 - level_of(summary, number);
    for (const Json& row : summary.at("placebo")) {
      if (row.at("scenario") != number) continue;
      const double share = number_at(row, "false_rejections");
      const bool fails = share > size + 3 * std::sqrt(size * (1 - size) / number_at(row, "used"));
      rows.emplace(
          terms.place(text_at(row, "term")),
          TextTable::Row{text_at(row, "term"), method_of(row), percent_with_error(share, number_at(row, "mcse")),
                         rounded(number_at(row, "length"), number_at(row, "length")),
                         with_error(number_at(row, "estimate"), number_at(row, "se")),
                         p_value_text(number_at(row, "p_value")), fails ? "!" : ""});
    }
    for (auto& entry : rows) table.rows.push_back(std::move(entry.second));
    table.note = fmt::format(
        "Every slope is truly 0, so an interval that holds rejects {:.6g}% of the time. ! It rejects more often, by "
        "over three Monte Carlo "
        "errors. The placebo p is the share of the draws whose t statistic is as far from 0 as the real one.",
        100 * size);
    tables.push_back(std::move(table));
  }
  return tables;
}

TextTable measure_table(const Json& summary, const Measures& measures, const std::string& measure,
                        const std::string& term) {
  const bool is_share = measure == "coverage" || measure == "rejection";
  TextTable table{fmt::format("{}: {}{}", term, measure == "rejection" ? "power, or rejection of 0," : measure,
                              is_share ? " %" : ""),
                  {"scenario"},
                  {},
                  1,
                  errors_note};
  const std::vector<std::string>& methods = measures.methods(term);
  table.header.insert(table.header.end(), methods.begin(), methods.end());
  for (std::size_t number = 1; number <= summary.at("scenarios").size(); ++number)
    table.rows.emplace_back(table.header.size())[0] = scenario_name(summary, number);
  for (std::size_t method = 0; method < methods.size(); ++method) {
    for (const MeasuredValue& one : measures.values(term, method))
      table.rows.at(one.scenario - 1)[1 + method] = (is_share ? percent_with_error : with_error)(one.value, one.mcse);
  }
  return table;
}

std::vector<TextTable> overview_tables(const Json& summary, std::span<const TargetPerformance> performance) {
  std::vector<TextTable> tables;
  for (const std::string measure : {"coverage", "bias", "rmse"}) {
    const Measures measures(performance, measure, measure != "coverage");
    if (!measures.terms().empty())
      add_in_parts(tables, measure_table(summary, measures, measure, measures.terms().front()));
  }
  return tables;
}

std::vector<TextTable> power_tables(const Json& summary, std::span<const TargetPerformance> performance) {
  std::vector<TextTable> tables;
  const Measures rejection(performance, "rejection", false);
  for (const std::string& term : terms_with_varied_truth(performance, rejection))
    add_in_parts(tables, measure_table(summary, rejection, "rejection", term));
  return tables;
}

TextTable rejections_table(const Json& summary) {
  TextTable table{"How often the tests reject", {"scenario", "test", "nominal %", "rejection %", "failed"}, {}, 2};
  for (const Json& row : summary.at("tests")) {
    const double level = level_of(summary, count_at(row, "scenario"));
    table.rows.push_back({std::to_string(count_at(row, "scenario")), text_at(row, "test"),
                          row.at("test") == "unit_root" ? "-" : fmt::format("{:.6g}", 100 * (1 - level)),
                          percent_with_error(number_at(row, "rejection"), number_at(row, "mcse")),
                          grouped(count_at(row, "failed"))});
  }
  return table;
}

TextTable consistency_table(const Json& summary) {
  TextTable table{"Consistency", {"scenarios", "estimator", "term", "slope of log rmse on log n"}, {}, 3};
  for (const Json& row : summary.at("consistency")) {
    table.rows.push_back({group_name(row, summary), text_at(row, "estimator"), text_at(row, "term"),
                          with_error(number_at(row, "slope"), number_at(row, "se"))});
  }
  return table;
}

TextTable failures_table(const Json& summary) {
  TextTable table{"", {"scenario", "method", "term", "status", "replications"}, {}, 4};
  for (const Json& row : summary.at("failures")) {
    table.rows.push_back({std::to_string(count_at(row, "scenario")), method_of(row), text_at(row, "term"),
                          text_at(row, "status"), grouped(count_at(row, "count"))});
  }
  return table;
}

std::vector<TextTable> study_tables(const Json& summary, std::span<const TargetPerformance> performance) {
  std::vector<TextTable> tables =
      summary.contains("placebo") ? placebo_tables(summary) : performance_tables(summary, performance);
  for (TextTable& table : power_tables(summary, performance)) tables.push_back(std::move(table));
  tables.insert(tables.end(), {rejections_table(summary), consistency_table(summary)});
  std::erase_if(tables, [](const TextTable& table) { return table.rows.empty(); });
  return tables;
}

}  // namespace bml
