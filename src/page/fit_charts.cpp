#include "page/fit_charts.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "config/analysis_config.hpp"
#include "core/limits.hpp"
#include "csv/numbers.hpp"
#include "method/methods.hpp"
#include "report/fit_tables.hpp"
#include "typeset/first_seen.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

using Shape = Layer::Shape;

// A term's row under besag's main method, or else its first that has a confidence interval, or null.
const Json* besag_row(const Json& summary, const Json& term) {
  const std::string main = method_for(summary, "besag");
  const Json* found = nullptr;
  for (const Json& row : summary.at("estimates")) {
    if (row.at("estimator") == "besag" && row.at("interval") != "spread" && row.at("term") == term &&
        !row.at("lower").is_null() && (found == nullptr || method_of(row) == main))
      found = &row;
  }
  return found;
}

double final_average(const Json& term) {
  const Json& averages = term.at("running_average");
  return number_in(averages.at(averages.size() - 1).at(1));
}

Layer histogram_bars(const Json& histogram) {
  double from = number_at(histogram, "from");
  double to = number_at(histogram, "to");
  const Json& counts = histogram.at("counts");
  Layer bars{
      from == to ? Shape::segments : Shape::boxes, color::sky, "codings", {}, Marker::none, from == to ? 6.0 : 1.0};
  const double width = (to - from) / static_cast<double>(counts.size());
  for (const Json& count : counts) {
    bars.points.insert(bars.points.end(), {{from + 0.04 * width, 0}, {from + 0.96 * width, number_in(count)}});
    from += width;
  }
  return bars;
}

std::string with_unit(const std::string& label, const Json& summary) {
  const std::string unit = distance_unit(summary);
  return unit.empty() ? label : fmt::format("{} ({})", label, unit);
}

Chart correlogram(std::string title, Axis x, const Json& bins, double (*place_of)(const Json&)) {
  Layer line{Shape::line, color::blue, "", {}, Marker::dot};
  for (const Json& bin : bins) {
    if (place_of(bin) > 0) line.points.push_back({place_of(bin), number_at(bin, "correlation")});
  }
  return {std::move(title), std::move(x), {"correlation of residuals"}, {horizontal_rule(0), std::move(line)}};
}

}  // namespace

std::vector<Chart> interval_charts(const Json& summary) {
  FirstSeen<std::string> terms;
  std::vector<Chart> charts;
  const std::string x_label = fmt::format("estimate and {} interval", level_text(number_at(summary, "level")));
  for (const Json& row : summary.at("estimates")) {
    const std::string term = text_at(row, "term");
    if (row.at("estimate").is_null() || kind_of_term(term, family_in(summary)) == Term::Kind::setting) continue;
    const std::size_t place = terms.place(term);
    if (place == charts.size()) {
      charts.push_back({term,
                        {x_label},
                        {"method"},
                        {{Shape::segments, color::blue},
                         {Shape::points, color::blue, "", {}, Marker::dot},
                         {Shape::segments, color::vermilion},
                         {Shape::points, color::vermilion, "headline", {}, Marker::square}}});
    }
    Chart& chart = charts[place];
    const auto y = static_cast<double>(chart.rows.size());
    chart.rows.push_back(method_of(row));
    Layer* layers = &chart.layers[chart.rows.back() == text_at(summary, "headline") ? 2 : 0];
    layers[0].points.insert(layers[0].points.end(), {{number_at(row, "lower"), y}, {number_at(row, "upper"), y}});
    layers[1].points.push_back({number_at(row, "estimate"), y});
  }
  std::size_t coefficients = 0;
  std::erase_if(charts, [&](const Chart& chart) {
    return kind_of_term(chart.title, family_in(summary)) == Term::Kind::coefficient &&
           ++coefficients > limits::plotted_coefficients;
  });
  return charts;
}

std::vector<Chart> resampling_charts(const Json& summary, const Json& data) {
  std::vector<Chart> charts;
  for (const Json& term : data.at("resampling")) {
    Chart& chart = charts.emplace_back(
        Chart{text_at(term, "term"), {"estimate under one coding"}, {.label = "codings", .whole_numbers = true}});
    chart.layers = {histogram_bars(term.at("histogram")),
                    {Shape::segments,
                     color::black,
                     "Besag average",
                     {{final_average(term), 0}, {final_average(term), frame_side}}}};
    if (const Json* row = besag_row(summary, term.at("term"))) {
      const double lower = number_at(*row, "lower");
      const double upper = number_at(*row, "upper");
      chart.layers.push_back({Shape::dashes,
                              color::vermilion,
                              fmt::format("{} interval", level_text(number_at(summary, "level"))),
                              {{lower, 0}, {lower, frame_side}, {upper, 0}, {upper, frame_side}}});
    }
  }
  return charts;
}

std::vector<Chart> running_average_charts(const Json& summary, const Json& data) {
  std::vector<Chart> charts;
  for (const Json& term : data.at("resampling")) {
    Layer line{Shape::line, color::blue, "average so far"};
    for (const Json& point : term.at("running_average"))
      line.points.push_back({number_in(point.at(0)), number_in(point.at(1))});
    if (line.points.size() < 2) continue;
    const double last = final_average(term);
    Chart& chart = charts.emplace_back(Chart{text_at(term, "term"),
                                             {.label = "codings averaged", .logarithmic = true, .whole_numbers = true},
                                             {"estimate"}});
    if (const Json* row = besag_row(summary, term.at("term"))) {
      const double se = number_at(*row, "se");
      chart.layers.push_back({Shape::boxes,
                              color::pale,
                              "final ± one standard error",
                              {{-frame_side, last - se}, {frame_side, last + se}}});
    }
    chart.layers.insert(chart.layers.end(), {horizontal_rule(last), line});
  }
  return charts;
}

std::vector<Chart> curve_charts(const Json& summary, const Json& data) {
  std::vector<Chart> charts;
  for (const Json& curve : data.value("curves", Json::array())) {
    std::vector<Layer> layers{horizontal_rule(0),
                              {Shape::line, color::blue, "estimate"},
                              {Shape::line, color::sky, level_text(number_at(summary, "level")) + " interval"},
                              {Shape::line, color::sky}};
    for (const Json& point : curve.at("points")) {
      for (std::size_t line = 1; line <= 3; ++line)
        layers[line].points.push_back({number_in(point.at(0)), number_in(point.at(line))});
    }
    charts.push_back({text_at(curve, "term"), {text_at(curve, "argument")}, {"part of the fit"}, std::move(layers)});
  }
  return charts;
}

std::vector<Chart> event_study_charts(const Json& summary) {
  std::map<std::string, const Json*> rows;
  for (const Json& row : summary.at("estimates")) {
    if (method_of(row) == text_at(summary, "headline")) rows[text_at(row, "term")] = &row;
  }
  const std::string label = fmt::format("estimate and {} interval", level_text(number_at(summary, "level")));
  std::vector<Chart> charts;
  for (const Json& study : summary.value("event_studies", Json::array())) {
    const auto levels = study.at("levels").get<std::vector<std::string>>();
    // Levels that are numbers lie along an axis, and others get a row each.
    const bool are_numbers =
        std::ranges::all_of(levels, [](const std::string& level) { return parse_number(level).has_value(); });
    if (!are_numbers && levels.size() > limits::plotted_coefficients) continue;
    Layer bars{Shape::segments, color::blue};
    Layer estimates{Shape::points, color::blue, "", {}, Marker::dot};
    Layer references{Shape::points, color::black, "reference", {}, Marker::ring};
    for (std::size_t index = 0; index < levels.size(); ++index) {
      const auto at = [&](double value) {
        return are_numbers ? PlotPoint{parse_number(levels[index]).value_or(missing), value}
                           : PlotPoint{value, static_cast<double>(index)};
      };
      const Json& term = study.at("terms").at(index);
      if (term.is_null()) {
        references.points.push_back(at(0));
        continue;
      }
      const Json& row = *rows.at(term);
      bars.points.insert(bars.points.end(), {at(number_at(row, "lower")), at(number_at(row, "upper"))});
      estimates.points.push_back(at(number_at(row, "estimate")));
    }
    const bool are_whole =
        std::ranges::all_of(estimates.points, [](PlotPoint point) { return point.x == std::round(point.x); });
    const Axis places{.label = text_at(study, "factor"), .whole_numbers = are_whole};
    Chart& chart =
        charts.emplace_back(Chart{text_at(study, "name"),
                                  places,
                                  {label},
                                  {are_numbers ? horizontal_rule(0) : vertical_rule(0), bars, estimates, references}});
    if (are_numbers) continue;
    std::swap(chart.x, chart.y);
    chart.rows = levels;
  }
  return charts;
}

std::vector<Chart> scale_charts(const Json& summary) {
  const Axis widths{.label = with_unit("width of a cell", summary), .logarithmic = true};
  const std::string label = fmt::format("slope and {} interval", level_text(number_at(summary, "level")));
  FirstSeen<std::string> terms;
  std::vector<Chart> charts;
  for (const Json& row : summary.value("scales", Json::array())) {
    const std::size_t place = terms.place(text_at(row, "term"));
    if (place == charts.size())
      charts.push_back({text_at(row, "term"),
                        widths,
                        {label},
                        {{Shape::segments, color::sky}, {Shape::line, color::blue, "within cells", {}, Marker::dot}}});
    const double width = number_at(row, "width");
    if (!(width > 0) || row.at("estimate").is_null()) continue;
    std::vector<Layer>& layers = charts[place].layers;
    layers[0].points.insert(layers[0].points.end(),
                            {{width, number_at(row, "lower")}, {width, number_at(row, "upper")}});
    layers[1].points.push_back({width, number_at(row, "estimate")});
  }
  for (const Json& row : summary.at("estimates")) {
    const auto chart = std::ranges::find(charts, text_at(row, "term"), &Chart::title);
    if (chart != charts.end() && method_of(row) == text_at(summary, "headline"))
      chart->layers.push_back(horizontal_rule(number_at(row, "estimate"), text_at(row, "estimator")));
  }
  std::erase_if(charts, [](const Chart& chart) { return chart.layers[1].points.size() < 2; });
  if (charts.size() > limits::plotted_coefficients) charts.resize(limits::plotted_coefficients);
  return charts;
}

std::vector<Chart> conley_charts(const Json& summary) {
  const Json curve = summary.value("conley", Json::object()).value("curve", Json::array());
  if (curve.empty()) return {};
  const std::string beside = text_at(curve[0], "estimator") + "/adaptive";
  std::vector<Chart> charts;
  for (const auto& entry : curve[0].at("se").items()) {
    if (charts.size() == limits::plotted_coefficients) break;
    Layer line{Shape::line, color::blue, "Conley", {}, Marker::dot};
    for (const Json& point : curve)
      line.points.push_back({number_at(point, "cutoff"), number_in(point.at("se").at(entry.key()))});
    Chart& chart = charts.emplace_back(Chart{entry.key(),
                                             {.label = with_unit("cutoff", summary), .logarithmic = true},
                                             {.label = "standard error", .extent = {0, 0}},
                                             {std::move(line)}});
    for (const Json& row : summary.at("estimates")) {
      if (method_of(row) == beside && row.at("term") == entry.key())
        chart.layers.push_back(horizontal_rule(number_at(row, "se"), beside));
    }
  }
  return charts;
}

std::vector<Chart> profile_charts(const Json& data) {
  if (data.at("profile").empty()) return {};
  Layer loglik{Shape::line, color::blue};
  Layer score = loglik;
  for (const Json& point : data.at("profile")) {
    loglik.points.push_back({number_in(point.at(0)), number_in(point.at(1))});
    score.points.push_back({number_in(point.at(0)), number_in(point.at(2))});
  }
  const Layer estimate =
      vertical_rule(number_at(data, "psi"), fmt::format("estimate under coding {}", count_at(data, "coding")));
  return {{"Log-likelihood", {"psi"}, {"profile log-likelihood"}, {estimate, loglik}},
          {"Score", {"psi"}, {"derivative in psi"}, {horizontal_rule(0), estimate, score}}};
}

std::vector<Chart> correlation_charts(const Json& summary) {
  const Json& diagnostics = summary.at("diagnostics");
  Chart by_distance = correlogram("By distance", {.label = with_unit("distance", summary), .logarithmic = true},
                                  diagnostics.at("residual_correlation_by_distance"), [](const Json& bin) {
                                    return std::sqrt(number_at(bin, "from")) * std::sqrt(number_at(bin, "to"));
                                  });
  Chart by_steps = correlogram("By steps in the graph", {.label = "steps", .whole_numbers = true},
                               diagnostics.at("residual_correlation_by_steps"),
                               [](const Json& bin) { return number_at(bin, "to"); });
  std::vector<Chart> charts{by_distance, by_steps};
  for (const Json& partition : diagnostics.at("block_sensitivity")) {
    if (partition.at("blocks") != summary.at("counts").at("blocks") || !(number_at(partition, "width") > 0)) continue;
    charts[0].layers.push_back(vertical_rule(number_at(partition, "width"), "width of a block"));
    charts[0].layers.back().color = color::vermilion;
  }
  std::erase_if(charts, [](const Chart& chart) { return chart.layers[1].points.empty(); });
  return charts;
}

}  // namespace bml
