#include "plot/drawing.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "plot/markup.hpp"

namespace bml {
namespace {

// To a tenth of a pixel.
std::string pixels(double value) {
  const long tenths = std::lround(std::abs(value) * 10);
  const std::string whole = (value < 0 && tenths > 0 ? "-" : "") + std::to_string(tenths / 10);
  return tenths % 10 == 0 ? whole : whole + '.' + static_cast<char>('0' + tenths % 10);
}

std::string step_to(char command, PlotPoint point) { return command + pixels(point.x) + ' ' + pixels(point.y); }

bool is_missing(PlotPoint point) { return std::isnan(point.x) || std::isnan(point.y); }

std::string line_steps(const std::vector<PlotPoint>& points) {
  std::string steps;
  for (std::size_t index = 0; index < points.size(); ++index) {
    if (!is_missing(points[index]))
      steps += step_to(index == 0 || is_missing(points[index - 1]) ? 'M' : 'L', points[index]);
  }
  return steps;
}

std::string couple_steps(const std::vector<PlotPoint>& points, bool as_boxes) {
  std::string steps;
  for (std::size_t index = 0; index + 1 < points.size(); index += 2) {
    const PlotPoint from = points[index];
    const PlotPoint to = points[index + 1];
    if (is_missing(from) || is_missing(to)) continue;
    steps += step_to('M', from);
    steps += as_boxes         ? 'H' + pixels(to.x) + 'V' + pixels(to.y) + 'H' + pixels(from.x) + 'z'
             : from.y == to.y ? 'H' + pixels(to.x)
             : from.x == to.x ? 'V' + pixels(to.y)
                              : step_to('L', to);
  }
  return steps;
}

// The steps from a marker's center. A dot or a square is the cap of a stroke with no length.
std::string marker_steps(Marker marker, double radius) {
  const auto with_radius = [&](fmt::format_string<std::string, std::string> steps) {
    return fmt::format(steps, pixels(radius), pixels(2 * radius));
  };
  switch (marker) {
    case Marker::cross: return with_radius("m-{0}-{0}l{1} {1}m0-{1}l-{1} {1}");
    case Marker::plus: return with_radius("m-{0} 0h{1}m-{0}-{0}v{1}");
    case Marker::triangle: return with_radius("m0-{0}l{0} {1}h-{1}z");
    case Marker::diamond: return with_radius("m0-{0}l{0} {0}l-{0} {0}l-{0}-{0}z");
    case Marker::ring: return with_radius("m-{0} 0a{0} {0} 0 0 0 {1} 0a{0} {0} 0 0 0-{1} 0");
    default: return "h.01";
  }
}

}  // namespace

void Drawing::text(PlotPoint at, std::string_view text, Anchor anchor, std::string_view attributes) {
  const std::string_view alignment = anchor == Anchor::start    ? ""
                                     : anchor == Anchor::middle ? R"( text-anchor="middle")"
                                                                : R"( text-anchor="end")";
  elements_ += fmt::format(R"(<text x="{}" y="{}"{}{}>{}</text>)", pixels(at.x), pixels(at.y), alignment, attributes,
                           escaped(text));
}

void Drawing::path(std::string_view steps, std::string_view attributes) {
  if (!steps.empty()) elements_ += fmt::format("<path {} d=\"{}\"/>\n", attributes, steps);
}

void Drawing::markers(const Layer& layer) {
  const double radius = 2.8 * layer.weight;
  const std::string shape = marker_steps(layer.marker, radius);
  std::string steps;
  for (const PlotPoint point : layer.points) {
    if (!is_missing(point)) steps += step_to('M', point) + shape;
  }
  const bool is_solid = layer.marker == Marker::dot || layer.marker == Marker::square;
  path(steps, fmt::format(R"(fill="none" stroke="{}" stroke-width="{}" stroke-linecap="{}")", layer.color,
                          pixels(is_solid ? 2 * radius : std::min(1.5, 0.6 * radius)),
                          layer.marker == Marker::square ? "square" : "round"));
}

void Drawing::layer(const Layer& layer) {
  const std::string stroke =
      fmt::format(R"(fill="none" stroke="{}" stroke-width="{}")", layer.color, pixels(1.4 * layer.weight));
  switch (layer.shape) {
    case Layer::Shape::points: break;
    case Layer::Shape::line: path(line_steps(layer.points), stroke + R"( stroke-linejoin="round")"); break;
    case Layer::Shape::segments: path(couple_steps(layer.points, false), stroke); break;
    case Layer::Shape::dashes: path(couple_steps(layer.points, false), stroke + R"( stroke-dasharray="4 3")"); break;
    case Layer::Shape::boxes: path(couple_steps(layer.points, true), fmt::format(R"(fill="{}")", layer.color)); break;
  }
  if (layer.marker != Marker::none) markers(layer);
}

std::string Drawing::svg(double width, double height, std::string_view title) const {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
      R"(font-family="Helvetica,Arial,sans-serif" font-size="{2}"><title>{3}</title>)"
      R"(<rect width="{0}" height="{1}" fill="#fff"/>{4}</svg>)"
      "\n",
      pixels(width), pixels(height), font_size, escaped(title), elements_);
}

}  // namespace bml
