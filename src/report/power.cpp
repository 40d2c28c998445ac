#include "report/power.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "report/scenario_labels.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

// Maps each scenario's number to the term's true value in it.
std::map<std::size_t, double> true_values(std::span<const TargetPerformance> performance, const std::string& term) {
  std::map<std::size_t, double> truths;
  for (const TargetPerformance& target : performance) {
    if (target.term == term && !std::isnan(target.truth)) truths.emplace(target.scenario, target.truth);
  }
  return truths;
}

bool varies(const std::map<std::size_t, double>& values) {
  return std::any_of(values.begin(), values.end(),
                     [&](const auto& one) { return one.second != values.begin()->second; });
}

struct PowerAxis {
  std::string label;
  // Maps each scenario's number to its position on the axis.
  std::map<std::size_t, double> places;
  // The varied keys, or the case, that the axis stands for.
  std::vector<std::string> keys;
};

// Tells whether the key's value determines a scenario's position on the axis.
bool settles_place(const Json& summary, const std::string& key, const std::map<std::size_t, double>& places) {
  std::map<std::string, double> known;
  return std::all_of(places.begin(), places.end(), [&](const auto& one) {
    return known.emplace(json_line(scenario_numbered(summary, one.first).at(key)), one.second).first->second ==
           one.second;
  });
}

PowerAxis power_axis(const Json& summary, std::span<const TargetPerformance> performance, const std::string& term) {
  const std::vector<std::string> keys = label_keys(summary);
  PowerAxis axis{"true " + term, true_values(performance, term)};
  if (varies(axis.places)) {
    std::copy_if(keys.begin(), keys.end(), std::back_inserter(axis.keys),
                 [&](const std::string& key) { return settles_place(summary, key, axis.places); });
    return axis;
  }
  for (std::size_t left = keys.size(); left > 0; --left) {
    const std::string& key = keys[left - 1];
    axis = {short_key(key, summary), {}, {key}};
    for (const Json& scenario : summary.at("scenarios")) {
      const Json& value = scenario.at(key == "design.layout.n" ? "n" : key);
      if (value.is_number()) axis.places[count_at(scenario, "scenario")] = number_in(value);
    }
    if (key != "seed" && varies(axis.places)) return axis;
  }
  return {};
}

}  // namespace

std::vector<std::string> terms_with_varied_truth(std::span<const TargetPerformance> performance,
                                                 const Measures& rejection) {
  std::vector<std::string> terms = rejection.terms();
  std::erase_if(terms, [&](const std::string& term) {
    return !rejection.is_coefficient(term) || !varies(true_values(performance, term));
  });
  return terms;
}

std::vector<Chart> power_charts(const Json& summary, std::span<const TargetPerformance> performance,
                                const Measures& rejection, const std::string& term) {
  constexpr std::size_t most_groups = 6;
  const PowerAxis axis = power_axis(summary, performance, term);
  const std::vector<std::string>& methods = rejection.methods(term);
  // A chart has only a few line styles, so the methods are split evenly over as many charts as they need.
  const std::size_t lines_a_chart = chunk_count(methods.size(), chunk_count(methods.size(), color::series.size()));
  FirstSeen<std::string> groups;
  std::map<std::pair<std::size_t, std::size_t>, Chart> charts;
  for (std::size_t method = 0; method < methods.size(); ++method) {
    for (const MeasuredValue& value : rejection.values(term, method)) {
      if (!axis.places.contains(value.scenario)) continue;
      Json rest = scenario_numbered(summary, value.scenario);
      for (const std::string& key : axis.keys) rest[key] = nullptr;
      if (std::count(axis.keys.begin(), axis.keys.end(), "design.layout.n") > 0) rest.erase("n");
      const std::string label = brief_label(rest, summary);
      const std::size_t group = groups.place(label);
      if (group >= most_groups) continue;
      Chart& chart = charts[{group, method / lines_a_chart}];
      if (chart.layers.empty()) {
        chart = {label.empty() ? term : fmt::format("{}, {}", term, label),
                 {axis.label},
                 {.label = "rejects 0 (%)", .extent = {0, 100}},
                 {horizontal_rule(100 * (1 - level_of(summary, value.scenario)))}};
      }
      const std::size_t style = method % lines_a_chart;
      if (chart.layers.back().label != methods[method])
        chart.layers.push_back({Layer::Shape::line, color::series[style], methods[method], {}, series_markers[style]});
      chart.layers.back().points.push_back({axis.places.at(value.scenario), 100 * value.value});
    }
  }
  std::vector<Chart> finished;
  for (auto& [place, chart] : charts) {
    for (Layer& line : std::span(chart.layers).subspan(1))
      std::stable_sort(line.points.begin(), line.points.end(), [](PlotPoint a, PlotPoint b) { return a.x < b.x; });
    if (chart.layers[1].points.size() > 1) finished.push_back(std::move(chart));
  }
  return finished;
}

}  // namespace bml
