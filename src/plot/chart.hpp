#pragma once

#include <array>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "plot/scale.hpp"

namespace bml {

// From Okabe and Ito's palette, which color-blind readers can tell apart.
namespace color {
inline constexpr std::string_view blue = "#0072b2";
inline constexpr std::string_view vermilion = "#d55e00";
inline constexpr std::string_view green = "#009e73";
inline constexpr std::string_view orange = "#e69f00";
inline constexpr std::string_view sky = "#56b4e9";
inline constexpr std::string_view purple = "#cc79a7";
inline constexpr std::string_view black = "#000000";
inline constexpr std::string_view gray = "#8c8c8c";
inline constexpr std::string_view pale = "#e6e6e6";
inline constexpr std::array series{blue, vermilion, green, orange, sky, purple, black};
}  // namespace color

// As a coordinate, this and its negative are the sides of the frame.
inline constexpr double frame_side = std::numeric_limits<double>::infinity();

struct PlotPoint {
  double x;
  double y;
};

// Shapes tell series apart where there is no color.
enum class Marker { none, dot, cross, square, triangle, diamond, plus, ring };

// In step with color::series.
inline constexpr std::array series_markers{Marker::dot,     Marker::cross, Marker::square, Marker::triangle,
                                           Marker::diamond, Marker::plus,  Marker::ring};

// Marks of one style. Those with a missing coordinate are left out.
struct Layer {
  // A line joins its points in order. Segments and boxes take them in twos, as ends and as opposite corners.
  enum class Shape { points, line, segments, dashes, boxes };

  Shape shape;
  std::string_view color;
  // In the legend, unless empty.
  std::string label{};
  std::vector<PlotPoint> points{};
  // Drawn at every point.
  Marker marker = Marker::none;
  // Of strokes and markers, in relation to the usual.
  double weight = 1;
};

Layer horizontal_rule(double y, std::string label = {});
Layer vertical_rule(double x, std::string label = {});

struct Axis {
  std::string label;
  bool logarithmic = false;
  bool whole_numbers = false;
  // The axis covers this as well as the data.
  Extent extent{};
};

// One panel, small enough to be read on a phone or in one column of a paper.
struct Chart {
  std::string title;
  Axis x;
  Axis y;
  // From back to front.
  std::vector<Layer> layers{};
  // If not empty, these name y = 0, 1, ... from the top down.
  std::vector<std::string> rows{};
  // Whether both axes have one scale.
  bool is_map = false;
  // Follows the title, but is no part of a file's name.
  std::string detail{};
  // How many marks stand above each other in each of the rows.
  std::size_t marks_a_row = 1;
};

// An <svg> element that also stands alone as a file.
std::string svg_of(const Chart& chart);
// The same for several charts side by side.
std::string svg_of_row(const std::vector<Chart>& charts);

}  // namespace bml
