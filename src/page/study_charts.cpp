#include "page/study_charts.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <sstream>

#include "bml/result.hpp"
#include "math/distributions.hpp"
#include "report/scenario_labels.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

struct ErrorBar {
  double value;
  double low;
  double high;
  // What the value should be, if anything, and whether it is further from that than chance explains.
  double target = missing;
  bool is_off = false;
  bool often_failed = false;
};

ErrorBar plain_bar(const MeasuredValue& measured) {
  return {measured.value, measured.value - 1.96 * measured.mcse, measured.value + 1.96 * measured.mcse};
}

// Wilson's interval for a share, in percent. Unlike the plain one it has a length at 0 and at 100.
ErrorBar percent_bar(const MeasuredValue& measured) {
  const double share = measured.value;
  const double pull = 1.96 * 1.96 / measured.replications;
  const double middle = (share + pull / 2) / (1 + pull);
  const double reach = std::sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull);
  return {100 * share, 100 * (middle - reach), 100 * (middle + reach)};
}

// Shades every other run of scenarios that share the value of the slowest key.
Layer scenario_bands(const Json& summary) {
  const std::vector<std::string> keys = label_keys(summary);
  Layer bands{Layer::Shape::boxes, color::pale};
  if (keys.size() < 2) return bands;
  bands.label = "every other " + short_key(keys[0], summary);
  const Json& scenarios = summary.at("scenarios");
  for (std::size_t index = 1; index < scenarios.size(); ++index) {
    if (scenarios[index].at(keys[0]) != scenarios[index - 1].at(keys[0]))
      bands.points.push_back({index + 0.5, bands.points.size() % 2 == 0 ? -frame_side : frame_side});
  }
  if (bands.points.size() % 2 == 1) bands.points.push_back({scenarios.size() + 0.5, frame_side});
  return bands;
}

// Each bar comes with its position: a row from 0 if the chart has rows, and otherwise its scenario's number.
void add_bars(Chart& chart, const std::vector<std::pair<double, ErrorBar>>& bars, const std::string& target_name) {
  const double weight = chart.rows.empty() ? std::clamp(60.0 / static_cast<double>(bars.size()), 0.45, 1.0) : 1;
  Layer targets{Layer::Shape::dashes, color::black, target_name, {}, Marker::none, 0.7};
  std::array<Layer, 4> layers{{{Layer::Shape::segments, color::blue, "", {}, Marker::none, weight},
                               {Layer::Shape::points, color::blue, "", {}, Marker::dot, weight},
                               {Layer::Shape::segments, color::vermilion, "", {}, Marker::none, weight},
                               {Layer::Shape::points, color::vermilion, "beyond chance", {}, Marker::cross, weight}}};
  const auto at = [&](double place, double value) {
    return chart.rows.empty() ? PlotPoint{place, value} : PlotPoint{value, place};
  };
  Layer failures{Layer::Shape::points, color::black, "over 10% failed", {}, Marker::triangle, weight};
  double last_target = missing;
  for (const auto& [place, bar] : bars) {
    Layer* style = &layers[bar.is_off ? 2 : 0];
    style[0].points.insert(style[0].points.end(), {at(place, bar.low), at(place, bar.high)});
    if (!std::isnan(bar.value)) style[1].points.push_back(at(place, bar.value));
    if (bar.often_failed) failures.points.push_back(at(place, -frame_side));
    if (std::isnan(bar.target)) continue;
    if (bar.target != last_target) targets.points.insert(targets.points.end(), 2, at(place - 0.5, bar.target));
    targets.points.back() = at(place + 0.5, last_target = bar.target);
  }
  chart.layers = {targets, layers[0], layers[2], layers[1], layers[3], failures};
}

struct MeasureStyle {
  std::string label;
  std::string target_name;
  // Whether all charts of a term have one scale. One failing interval would hide the error bars of the others.
  bool shares_scale;
};

std::vector<Chart> measure_charts(const Json& summary, const Measures& measures, const std::string& term,
                                  const MeasureStyle& style,
                                  const std::function<ErrorBar(const MeasuredValue&)>& bar_of) {
  const std::vector<std::string>& methods = measures.methods(term);
  const std::size_t scenarios = summary.at("scenarios").size();
  const bool has_rows = scenarios <= most_named_scenarios;
  std::vector<Chart> charts;
  std::vector<std::vector<std::pair<double, ErrorBar>>> bars;
  Axis measured{style.label};
  for (std::size_t method = 0; method < methods.size(); ++method) {
    if (scenarios > 1 || method == 0) {
      charts.push_back({scenarios > 1 ? term + ", " + methods[method] : term});
      bars.emplace_back();
    }
    for (const MeasuredValue& value : measures.values(term, method)) {
      ErrorBar bar = bar_of(value);
      bar.often_failed = value.failed > 0.1 * (value.failed + value.replications);
      for (const double end : {bar.value, bar.low, bar.high})
        measured.extent.include(style.shares_scale ? end : missing);
      bars.back().emplace_back(has_rows ? charts.back().rows.size() : value.scenario, bar);
      if (!has_rows) continue;
      const std::string row = scenarios > 1 ? scenario_name(summary, value.scenario) : methods[method];
      charts.back().rows.push_back(std::isnan(value.value) ? "(all failed) " + row : row);
    }
  }
  const Axis places{.label = scenarios > 1 ? "scenario" : "method",
                    .whole_numbers = true,
                    .extent = {1, static_cast<double>(scenarios)}};
  for (std::size_t index = 0; index < charts.size(); ++index) {
    charts[index].x = has_rows ? measured : places;
    charts[index].y = has_rows ? places : measured;
    add_bars(charts[index], bars[index], style.target_name);
  }
  std::erase_if(charts,
                [](const Chart& chart) { return chart.layers[3].points.empty() && chart.layers[4].points.empty(); });
  if (has_rows) return charts;
  const Layer bands = scenario_bands(summary);
  for (Chart& chart : charts) chart.layers.insert(chart.layers.begin(), bands);
  return charts;
}

// An estimator has one color, and an interval one marker. `target` gives what a scenario's value should be.
Chart comparison_chart(const Json& summary, const Measures& measures, const std::string& term, const std::string& label,
                       const FirstSeen<std::string>& methods, ErrorBar (*bar_of)(const MeasuredValue&),
                       const std::function<double(std::size_t)>& target) {
  Chart chart{.title = term + ", " + label, .x = {label}, .y = {"scenario"}, .marks_a_row = methods.size() + 1};
  chart.layers = {{Layer::Shape::boxes, "#f4f4f4"}, {Layer::Shape::dashes, color::black, "", {}, Marker::none, 0.7}};
  for (std::size_t scenario = 1; scenario <= summary.at("scenarios").size(); ++scenario) {
    const auto row = static_cast<double>(chart.rows.size());
    chart.rows.push_back(scenario_name(summary, scenario));
    if (scenario % 2 == 0)
      chart.layers[0].points.insert(chart.layers[0].points.end(), {{-frame_side, row - 0.5}, {frame_side, row + 0.5}});
    if (target)
      chart.layers[1].points.insert(chart.layers[1].points.end(),
                                    {{target(scenario), row - 0.5}, {target(scenario), row + 0.5}});
  }
  FirstSeen<std::string> estimators;
  FirstSeen<std::string> intervals;
  const std::vector<std::string>& measured = measures.methods(term);
  for (std::size_t place = 0; place < methods.size(); ++place) {
    const std::string& method = methods.items()[place];
    const std::size_t slash = method.find('/');
    Layer bars{Layer::Shape::segments,
               color::series.at(estimators.place(method.substr(0, slash)) % color::series.size())};
    Layer marks{Layer::Shape::points,
                bars.color,
                method,
                {},
                series_markers.at(intervals.place(method.substr(slash)) % series_markers.size()),
                0.9};
    const auto found = std::ranges::find(measured, method);
    if (found == measured.end()) continue;
    const double offset = static_cast<double>(place + 1) / static_cast<double>(chart.marks_a_row) - 0.5;
    for (const MeasuredValue& value : measures.values(term, found - measured.begin())) {
      const ErrorBar bar = bar_of(value);
      const double y = static_cast<double>(value.scenario - 1) + offset;
      bars.points.insert(bars.points.end(), {{bar.low, y}, {bar.high, y}});
      marks.points.push_back({bar.value, y});
    }
    chart.layers.insert(chart.layers.end(), {bars, marks});
  }
  return chart;
}

// One estimator's rmse over one group of scenarios.
Layer rmse_line(const Json& summary, const std::vector<MeasuredValue>& values, const std::string& scenarios) {
  Layer line{Layer::Shape::line};
  std::istringstream numbers(scenarios);
  numbers.imbue(std::locale::classic());
  for (std::size_t scenario = 0; numbers >> scenario;) {
    const auto found = std::partition_point(values.begin(), values.end(),
                                            [&](const MeasuredValue& one) { return one.scenario < scenario; });
    if (found != values.end() && found->scenario == scenario && found->value > 0)
      line.points.push_back({number_at(scenario_numbered(summary, scenario), "n"), found->value});
  }
  std::sort(line.points.begin(), line.points.end(), [](PlotPoint a, PlotPoint b) { return a.x < b.x; });
  return line;
}

// Gives each line its own color and marker while those last, and adds a line of slope -0.5 below them.
void finish_consistency_chart(Chart& chart) {
  Extent sizes;
  Extent scales;
  for (std::size_t index = 0; index < chart.layers.size(); ++index) {
    Layer& line = chart.layers[index];
    if (chart.layers.size() <= series_markers.size()) {
      line.color = color::series[index];
      line.marker = series_markers[index];
    } else {
      line = {Layer::Shape::line, color::blue,  index == 0 ? "one line a group of scenarios" : "",
              line.points,        Marker::none, 0.5};
    }
    for (const PlotPoint point : line.points) {
      sizes.include(point.x);
      scales.include(point.y * std::sqrt(point.x));
    }
  }
  const auto guide_at = [&](double size) { return PlotPoint{size, 0.75 * scales.low / std::sqrt(size)}; };
  chart.layers.push_back(
      {Layer::Shape::dashes, color::gray, "slope −0.5", {guide_at(sizes.low), guide_at(sizes.high)}});
}

Chart close_up(const Json& summary, const Json& subject, const std::string& method, Axis x, Axis y) {
  Chart chart{text_at(subject, "term") + ", " + method, std::move(x), std::move(y)};
  if (summary.at("scenarios").size() > 1)
    chart.detail = ", scenario " + scenario_name(summary, count_at(subject, "scenario"));
  return chart;
}

}  // namespace

std::vector<Chart> bias_charts(const Json& summary, const Measures& bias, const std::string& term) {
  return measure_charts(summary, bias, term, {"bias", "no bias", true}, [](const MeasuredValue& measured) {
    ErrorBar bar = plain_bar(measured);
    bar.target = 0;
    bar.is_off = measured.replications > 1 &&
                 std::abs(measured.value) > t_quantile(normal_cdf(3), measured.replications - 1) * measured.mcse;
    return bar;
  });
}

std::vector<Chart> coverage_charts(const Json& summary, const Measures& coverage, const std::string& term) {
  const auto bar_of = [&](const MeasuredValue& measured) {
    ErrorBar bar = percent_bar(measured);
    const double level = level_of(summary, measured.scenario);
    bar.target = 100 * level;
    // The gap is judged by the binomial error at the nominal level, since the estimated error is 0 at 100% coverage.
    bar.is_off = std::abs(measured.value - level) - 0.5 / measured.replications >
                 3 * std::sqrt(level * (1 - level) / measured.replications);
    return bar;
  };
  return measure_charts(summary, coverage, term, {"coverage (%)", "nominal", false}, bar_of);
}

std::vector<Chart> rmse_charts(const Json& summary, const Measures& rmse, const std::string& term) {
  return measure_charts(summary, rmse, term, {"rmse", "", true}, plain_bar);
}

std::vector<Chart> comparison_charts(const Json& summary, std::span<const TargetPerformance> performance) {
  constexpr std::size_t most_terms = 3;
  if (summary.at("scenarios").size() > most_named_scenarios) return {};
  const Measures coverage(performance, "coverage", false);
  const Measures width(performance, "width", false);
  const Measures bias(performance, "bias", false);
  const Measures rmse(performance, "rmse", false);
  std::vector<Chart> charts;
  std::size_t terms = 0;
  for (const std::string& term : bias.terms()) {
    if (terms > 0 && (terms == most_terms || term == "(Intercept)" || !bias.is_coefficient(term))) break;
    ++terms;
    FirstSeen<std::string> methods;
    for (const std::string& method : bias.methods(term)) methods.place(method);
    const auto add = [&](const Measures& measures, const char* label, ErrorBar (*bar_of)(const MeasuredValue&),
                         const std::function<double(std::size_t)>& target) {
      if (measures.has(term))
        charts.push_back(comparison_chart(summary, measures, term, label, methods, bar_of, target));
    };
    add(coverage, "coverage (%)", percent_bar, [&](std::size_t scenario) { return 100 * level_of(summary, scenario); });
    add(width, "length", plain_bar, {});
    add(bias, "bias", plain_bar, [](std::size_t /*scenario*/) { return 0.0; });
    add(rmse, "rmse", plain_bar, {});
  }
  return charts;
}

std::vector<Chart> consistency_charts(const Json& summary, const Measures& rmse, const std::string& term) {
  const Json& slopes = summary.at("consistency");
  const bool has_one_group =
      std::all_of(slopes.begin(), slopes.end(), [](const Json& row) { return row.at("group") == 1; });
  const std::vector<std::string>& estimators = rmse.methods(term);
  FirstSeen<std::string> titles;
  std::vector<Chart> charts;
  for (const Json& row : slopes) {
    const auto estimator = std::find(estimators.begin(), estimators.end(), text_at(row, "estimator"));
    if (text_at(row, "term") != term || estimator == estimators.end()) continue;
    Layer line = rmse_line(summary, rmse.values(term, estimator - estimators.begin()), text_at(row, "scenarios"));
    if (line.points.size() < 2) continue;
    line.label = has_one_group ? *estimator : brief_label(row, summary);
    if (line.label.empty()) line.label = "scenarios " + text_at(row, "scenarios");
    const std::size_t place = titles.place(has_one_group ? term : term + ", " + *estimator);
    if (place == charts.size())
      charts.push_back({titles.items()[place],
                        {.label = "n", .logarithmic = true, .whole_numbers = true},
                        {.label = "rmse", .logarithmic = true}});
    charts[place].layers.push_back(std::move(line));
  }
  for (Chart& chart : charts) finish_consistency_chart(chart);
  return charts;
}

std::vector<Chart> zip_charts(const Json& summary, const Json& data) {
  std::vector<Chart> charts;
  for (const Json& zip : data.at("zips")) {
    const double truth = number_at(zip, "truth");
    const double weight = std::clamp(120.0 / static_cast<double>(zip.at("intervals").size()), 0.6, 1.5);
    Layer covering{Layer::Shape::segments, color::sky, "covers", {}, Marker::none, weight};
    Layer missing_truth{Layer::Shape::segments, color::vermilion, "misses", {}, Marker::none, weight};
    for (const Json& interval : zip.at("intervals")) {
      const PlotPoint lower{std::fmax(number_in(interval.at(1)), -frame_side), number_in(interval.at(0))};
      const PlotPoint upper{std::fmin(number_in(interval.at(2)), frame_side), lower.y};
      std::vector<PlotPoint>& points = (lower.x <= truth && truth <= upper.x ? covering : missing_truth).points;
      points.insert(points.end(), {lower, upper});
    }
    charts.push_back(
        close_up(summary, zip, method_of(zip), {"interval"}, {.label = "centile of distance", .extent = {0, 100}}));
    charts.back().layers = {covering,
                            missing_truth,
                            horizontal_rule(100 * level_of(summary, count_at(zip, "scenario")), "nominal"),
                            {Layer::Shape::segments,
                             color::black,
                             "truth",
                             {{truth, -frame_side}, {truth, frame_side}},
                             Marker::none,
                             0.7}};
  }
  return charts;
}

std::vector<Chart> normal_quantile_charts(const Json& summary, const Json& data) {
  std::vector<Chart> charts;
  for (const Json& subject : data.at("normal_quantiles")) {
    Layer points{Layer::Shape::points, color::blue, "", {}, Marker::dot, 0.7};
    for (const Json& point : subject.at("points"))
      points.points.push_back({number_in(point.at(0)), number_in(point.at(1))});
    if (points.points.empty()) continue;
    const double reach = points.points.back().x;
    charts.push_back(
        close_up(summary, subject, text_at(subject, "estimator"), {"normal quantile"}, {"standardized estimate"}));
    charts.back().layers = {
        points, {Layer::Shape::dashes, color::black, "", {{-reach, -reach}, {reach, reach}}, Marker::none, 0.7}};
  }
  return charts;
}

}  // namespace bml
