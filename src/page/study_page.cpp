#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/wording.hpp"
#include "page/pages.hpp"
#include "page/study_charts.hpp"
#include "report/power.hpp"
#include "report/study_tables.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

// Pretty-prints JSON, but keeps a value on one line if it fits.
std::string compact_text(const Json& value, const std::string& indent) {
  std::string line = json_line(value);
  if (!value.is_structured() || line.size() <= 100) return line;
  std::vector<std::string> members;
  for (const auto& [key, member] : value.items())
    members.push_back(indent + "  " + (value.is_object() ? json_line(key) + ": " : "") +
                      compact_text(member, indent + "  "));
  return fmt::format("{}\n{}\n{}{}", line.front(), fmt::join(members, ",\n"), indent, line.back());
}

using TermCharts = std::vector<Chart> (*)(const Json&, const Measures&, const std::string&);

// Adds the charts under a heading for each term, or without headings if no term has more than two.
void add_by_term(Page& page, const std::string& kind, const Json& summary, const Measures& measures,
                 TermCharts charts_of, const std::string& reading) {
  std::vector<std::vector<Chart>> by_term;
  std::vector<Chart> all;
  bool needs_headings = false;
  for (const std::string& term : measures.terms()) {
    const std::vector<Chart>& charts = by_term.emplace_back(charts_of(summary, measures, term));
    all.insert(all.end(), charts.begin(), charts.end());
    needs_headings = needs_headings || charts.size() > 2;
  }
  if (all.empty()) return page.paragraph("No term has both a true value and the results that this needs.");
  page.paragraph(reading + (measures.leaves_out_terms()
                                ? " Only the first slopes are plotted; performance.csv has them all."
                                : ""));
  if (!needs_headings) return page.charts(kind, all);
  for (std::size_t term = 0; term < by_term.size(); ++term) {
    if (!by_term[term].empty()) page.subheading(measures.terms()[term]);
    page.charts(kind, by_term[term]);
  }
}

// The section on power is left out where the study varies no number.
void add_power(Page& page, const Json& summary, std::span<const TargetPerformance> performance) {
  const Measures rejection(performance, "rejection", false);
  std::vector<Chart> charts;
  for (const std::string& term : rejection.terms()) {
    if (!rejection.is_coefficient(term) || (term == "(Intercept)" && !charts.empty())) continue;
    const std::vector<Chart> own = power_charts(summary, performance, rejection, term);
    charts.insert(charts.end(), own.begin(), own.end());
  }
  if (charts.empty()) return;
  page.section("Power", 100);
  page.paragraph(
      "The share of intervals that leave out 0. Where the true value is 0 it should lie on the dashed line. Compare "
      "power only between methods that do so: an interval that is too short rejects more often, rightly or not.");
  page.charts("power", charts);
  for (const TextTable& table : power_tables(summary, performance)) page.table(table);
}

void add_close_ups(Page& page, const std::string& kind, const std::vector<Chart>& charts, const Json& data,
                   const std::string& reading) {
  if (charts.empty()) return page.paragraph("No term has both a true value and enough results.");
  page.paragraph(reading);
  if (!data.at("shows_all").get<bool>())
    page.paragraph(
        "There are too many to show. These are the first slope and then the terms that are covered least, each in the "
        "scenario where its method covers it least.");
  page.charts(kind, charts);
}

}  // namespace

ReportFiles study_page(const Json& summary, std::span<const TargetPerformance> performance, const Json& data,
                       bool lists_charts) {
  std::size_t replications = 0;
  for (const Json& scenario : summary.at("scenarios"))
    replications += count_at(scenario.at("settings"), "replications");
  Page page("Monte Carlo study",
            fmt::format("{}, {} in all", counted(summary.at("scenarios").size(), "scenario"),
                        counted(replications, "replication")),
            lists_charts);
  page.warnings(summary);

  if (summary.contains("placebo")) {
    page.section("Placebo", 400);
    page.paragraph(
        "The fit was repeated with noise like its residuals in place of the response. Trust the methods that seldom "
        "find "
        "an effect in it, and among those prefer the shortest interval.");
    for (const TextTable& table : placebo_tables(summary)) page.table(table);
  }

  const bool has_many = summary.at("scenarios").size() > most_named_scenarios;
  page.section("Scenarios", 20);
  if (has_many)
    page.paragraph(
        "The plots go by the scenarios' numbers, which run through these values with the last key changing fastest. "
        "The full list is at the end.");
  page.table(has_many ? design_table(summary) : scenarios_table(summary));

  if (const std::vector<Chart> charts = comparison_charts(summary, performance); !charts.empty()) {
    page.section("Methods side by side", 100);
    page.paragraph(
        "Each scenario has a mark for each method, with a 95% interval for its Monte Carlo error. Among the methods "
        "that reach the dashed coverage, the shorter is the better.");
    page.charts("comparison", charts);
  }

  const std::string bars =
      " A bar is a 95% interval for the Monte Carlo error, and a cross marks a gap that chance alone would give "
      "less than once in 300 times.";
  page.section("Coverage", 520);
  add_by_term(page, "coverage", summary, Measures(performance, "coverage", false), coverage_charts,
              "The share of intervals that hold the true value. Below the nominal level, they are too short or off "
              "center; above it, too long. Each plot has its own scale." +
                  bars);

  page.section("Bias", 350);
  add_by_term(page, "bias", summary, Measures(performance, "bias", true), bias_charts,
              "The mean estimate less the true value." + bars);

  page.section("Precision", 230);
  const Measures rmse(performance, "rmse", true);
  if (summary.at("consistency").empty()) {
    add_by_term(page, "rmse", summary, rmse, rmse_charts,
                "The root mean squared error, with bars of 1.96 Monte Carlo standard errors; lower is more precise. To "
                "see how it falls with n, vary the layout's size.");
  } else {
    add_by_term(page, "consistency", summary, rmse, consistency_charts,
                "The root mean squared error against n, on log scales, over scenarios that differ only in size. A line "
                "parallel to the dashed one falls with the root of n.");
  }

  add_power(page, summary, performance);

  page.section("Zip plots", 170);
  add_close_ups(page, "zip", zip_charts(summary, data), data,
                "Up to 200 intervals, stacked by how far the truth is from their middle. Misses should begin at the "
                "dashed line; misses mostly on one side mean bias or skew.");

  page.section("Normal quantile plots", 100);
  add_close_ups(page, "quantiles", normal_quantile_charts(summary, data), data,
                "The estimates in order against a normal sample. Points on the line mean a normal estimator; a bow "
                "means skew, and an S heavy or light tails.");

  page.section("Failures", 60);
  page.paragraph(summary.at("failures").empty() ? "No method failed in any replication."
                                                : "These replications gave no estimate or no interval. They are left "
                                                  "out of the measures that need one, and are not redrawn.");
  page.table(failures_table(summary));

  page.section("Tables", 240);
  if (has_many) page.table(scenarios_table(summary));
  page.paragraph("performance.csv has every measure of every scenario, with its Monte Carlo standard error.");
  for (const TextTable& table : summary.at("scenarios").size() > 12 ? overview_tables(summary, performance)
                                                                    : performance_tables(summary, performance))
    page.table(table);
  page.table(rejections_table(summary));
  page.table(consistency_table(summary));

  page.section("Config", 60);
  page.code(compact_text(data.at("config"), ""));
  return page.finish();
}

}  // namespace bml
