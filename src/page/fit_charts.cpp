#include "page/fit_charts.hpp"

#include <cmath>

#include <fmt/format.h>

#include "config/analysis_config.hpp"
#include "core/limits.hpp"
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
  const std::string unit = distance_unit(summary);
  Chart by_distance =
      correlogram("By distance", {.label = unit.empty() ? "distance" : "distance (" + unit + ")", .logarithmic = true},
                  diagnostics.at("residual_correlation_by_distance"),
                  [](const Json& bin) { return std::sqrt(number_at(bin, "from")) * std::sqrt(number_at(bin, "to")); });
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
