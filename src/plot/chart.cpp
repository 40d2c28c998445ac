#include "plot/chart.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/wording.hpp"
#include "plot/drawing.hpp"
#include "plot/markup.hpp"

namespace bml {
namespace {

using Anchor = Drawing::Anchor;

constexpr double chart_width = 360;
constexpr double font = Drawing::font_size;
constexpr double line_height = 15;
constexpr double label_line_height = 13;
constexpr double side_margin = 4;
constexpr double text_room = chart_width - 2 * side_margin;
constexpr double right_end = chart_width - 14;

Extent extent_of(const Chart& chart, const Axis& axis, double PlotPoint::*coordinate) {
  Extent extent = axis.extent;
  for (const Layer& layer : chart.layers) {
    for (const PlotPoint point : layer.points) {
      if (!axis.logarithmic || point.*coordinate > 0) extent.include(point.*coordinate);
    }
  }
  return extent;
}

// Only the name of a row is long enough to need more than one.
std::vector<std::string> label_lines(const Tick& tick) { return fitted_lines(tick.label, font, 195, 3); }

double widest_label(const std::vector<Tick>& ticks) {
  double widest = 0;
  for (const Tick& tick : ticks) {
    for (const std::string& line : label_lines(tick)) widest = std::max(widest, text_width(line, font));
  }
  return widest;
}

double row_height(const std::vector<Tick>& ticks) {
  std::size_t lines = 1;
  for (const Tick& tick : ticks) lines = std::max(lines, label_lines(tick).size());
  return (label_line_height + 4) * lines;
}

// Lays a chart out from the top down.
class ChartLayout {
 public:
  explicit ChartLayout(const Chart& chart)
      : chart_(chart),
        x_extent_(extent_of(chart, chart.x, &PlotPoint::x)),
        y_extent_(extent_of(chart, chart.y, &PlotPoint::y)) {
    if (!chart.rows.empty()) y_extent_ = {-0.5, static_cast<double>(chart.rows.size()) - 0.5};
    if (chart.is_map) equalize_extents();
    x_scale_ = AxisScale(x_extent_, chart.x.logarithmic);
    y_scale_ = AxisScale(y_extent_, chart.y.logarithmic);
  }

  std::string svg() {
    draw_title();
    draw_legend();
    const std::vector<Tick> ticks = y_ticks();
    top_ += 8;
    left_ = std::ceil(side_margin + line_height + widest_label(ticks) + 8);
    bottom_ =
        top_ + (chart_.is_map ? (right_end - left_) * map_shape_
                : chart_.rows.empty()
                    ? 170
                    : std::max<double>(45, std::max(row_height(ticks), 8.0 * chart_.marks_a_row) * chart_.rows.size()));
    draw_axes(ticks);
    for (Layer layer : chart_.layers) {
      for (PlotPoint& point : layer.points) point = {pixel_x(point.x), pixel_y(point.y)};
      drawing_.layer(layer);
    }
    return drawing_.svg(chart_width, height(), shortened(chart_.title + chart_.detail, 300));
  }

  // It is known once the chart is drawn.
  double height() const { return std::ceil(bottom_ + 2 * line_height + 10); }

 private:
  double pixel_x(double x) const { return std::isnan(x) ? x : std::lerp(left_, right_end, x_scale_.place(x)); }
  double pixel_y(double y) const {
    if (std::isnan(y)) return y;
    return chart_.rows.empty() ? std::lerp(bottom_, top_, y_scale_.place(y))
                               : std::lerp(top_, bottom_, y_scale_.place(y));
  }

  // The frame takes the map's own shape within limits, and the extents grow to fill it.
  void equalize_extents() {
    const double across = x_extent_.high - x_extent_.low;
    const double up = y_extent_.high - y_extent_.low;
    if (!(across > 0 || up > 0)) return;
    map_shape_ = std::clamp(up / across, 0.5, 1.1);
    const double width = std::max(across, up / map_shape_);
    const auto widen = [](Extent& extent, double by) { extent = {extent.low - by / 2, extent.high + by / 2}; };
    widen(x_extent_, width - across);
    widen(y_extent_, width * map_shape_ - up);
  }

  void draw_title() {
    // Bold letters are wider.
    for (const std::string& line : fitted_lines(chart_.title + chart_.detail, 1.12 * font, text_room, 3))
      drawing_.text({side_margin, top_ += line_height}, line, Anchor::start, R"( font-weight="bold")");
  }

  void draw_legend() {
    constexpr double key_width = 16;
    double x = chart_width;
    for (const Layer& layer : chart_.layers) {
      if (layer.label.empty() || layer.points.empty()) continue;
      const std::string label = fitted(layer.label, font, text_room - key_width - 4);
      const double width = key_width + 4 + text_width(label, font);
      if (x + width > chart_width - side_margin) {
        x = side_margin;
        top_ += line_height;
      }
      const double y = top_ - 4;
      const double half_height = layer.shape == Layer::Shape::boxes ? 4.5 : 0;
      drawing_.layer({layer.shape,
                      layer.color,
                      "",
                      {{x, y - half_height}, {x + key_width, y + half_height}},
                      Marker::none,
                      std::max(1.0, layer.weight)});
      drawing_.layer({Layer::Shape::points, layer.color, "", {{x + key_width / 2, y}}, layer.marker});
      drawing_.text({x + key_width + 4, top_}, label, Anchor::start);
      x += width + 8;
    }
  }

  std::vector<Tick> y_ticks() const {
    const auto collide = [&](const Tick& a, const Tick& b) {
      return y_scale_.place(b.value) - y_scale_.place(a.value) < 0.12;
    };
    for (std::size_t most = 6; chart_.rows.empty(); --most) {
      std::vector<Tick> ticks = y_scale_.ticks(most, chart_.y.whole_numbers);
      if (std::adjacent_find(ticks.begin(), ticks.end(), collide) == ticks.end()) return ticks;
    }
    std::vector<Tick> ticks;
    ticks.reserve(chart_.rows.size());
    for (const std::string& row : chart_.rows) ticks.push_back({static_cast<double>(ticks.size()), row});
    return ticks;
  }

  // A label is centered on its tick, unless that would take it off the chart.
  double label_center(const Tick& tick) const {
    const double half = text_width(tick.label, font) / 2;
    return std::max(half, std::min(pixel_x(tick.value), chart_width - half));
  }

  // As many as have room for their labels.
  std::vector<Tick> x_ticks() const {
    const auto collide = [&](const Tick& a, const Tick& b) {
      return label_center(b) - label_center(a) < (text_width(a.label, font) + text_width(b.label, font)) / 2 + 8;
    };
    for (std::size_t most = 8;; --most) {
      std::vector<Tick> ticks = x_scale_.ticks(most, chart_.x.whole_numbers);
      if (std::adjacent_find(ticks.begin(), ticks.end(), collide) == ticks.end()) return ticks;
    }
  }

  void draw_axes(const std::vector<Tick>& y_ticks) {
    Layer grid{Layer::Shape::segments, "#eeeeee", "", {}, Marker::none, 0.6};
    Layer marks{Layer::Shape::segments, color::gray, "", {}, Marker::none, 0.6};
    for (const Tick& tick : x_ticks()) {
      const double x = pixel_x(tick.value);
      if (!chart_.is_map) grid.points.insert(grid.points.end(), {{x, top_}, {x, bottom_}});
      marks.points.insert(marks.points.end(), {{x, bottom_}, {x, bottom_ + 4}});
      drawing_.text({label_center(tick), bottom_ + line_height + 1}, tick.label, Anchor::middle);
    }
    for (const Tick& tick : y_ticks) {
      const double y = pixel_y(tick.value);
      if (!chart_.is_map) grid.points.insert(grid.points.end(), {{left_, y}, {right_end, y}});
      marks.points.insert(marks.points.end(), {{left_ - 4, y}, {left_, y}});
      const std::vector<std::string> lines = label_lines(tick);
      const double first_line = y + 4 - label_line_height * (lines.size() - 1) / 2;
      for (std::size_t line = 0; line < lines.size(); ++line)
        drawing_.text({left_ - 6, first_line + label_line_height * line}, lines[line], Anchor::end);
    }
    drawing_.layer(grid);
    drawing_.layer(marks);
    drawing_.layer({Layer::Shape::line,
                    color::gray,
                    "",
                    {{left_, top_}, {left_, bottom_}, {right_end, bottom_}},
                    Marker::none,
                    0.6});

    const std::string x_label = fitted(chart_.x.label, font, text_room);
    const double center = std::min((left_ + right_end) / 2, chart_width - side_margin - text_width(x_label, font) / 2);
    drawing_.text({center, bottom_ + 2 * line_height + 3}, x_label, Anchor::middle);
    drawing_.text({-(top_ + bottom_) / 2, side_margin + font - 1}, fitted(chart_.y.label, font, bottom_ - top_ + 8),
                  Anchor::middle, R"x( transform="rotate(-90)")x");
  }

  const Chart& chart_;
  Extent x_extent_;
  Extent y_extent_;
  AxisScale x_scale_{{}, false};
  AxisScale y_scale_{{}, false};
  double map_shape_ = 1;
  // The frame's sides.
  double top_ = 0;
  double left_ = 0;
  double bottom_ = 0;
  Drawing drawing_;
};

}  // namespace

Layer horizontal_rule(double y, std::string label) {
  return {Layer::Shape::dashes, color::black, std::move(label), {{-frame_side, y}, {frame_side, y}}, Marker::none, 0.7};
}

Layer vertical_rule(double x, std::string label) {
  return {Layer::Shape::dashes, color::black, std::move(label), {{x, -frame_side}, {x, frame_side}}, Marker::none, 0.7};
}

std::string svg_of(const Chart& chart) { return ChartLayout(chart).svg(); }

std::string svg_of_row(const std::vector<Chart>& charts) {
  std::string panels;
  double width = 0;
  double height = 0;
  for (const Chart& chart : charts) {
    ChartLayout layout(chart);
    panels += fmt::format(R"g(<g transform="translate({})">{}</g>)g", width, layout.svg());
    width += chart_width;
    height = std::max(height, layout.height());
  }
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}">{2}</svg>)"
      "\n",
      width, height, panels);
}

}  // namespace bml
