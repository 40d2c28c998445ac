#include "page/prediction_maps.hpp"

#include <cmath>
#include <map>

#include "math/statistics.hpp"
#include "plot/chart.hpp"
#include "space/bounds.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

// Each class has as many squares. The shades are from viridis, whose lightness rises evenly.
Chart shaded_map(std::string title, const std::vector<PredictedSquare>& squares, double PredictedSquare::*value,
                 bool is_geographic) {
  constexpr auto shades =
      std::to_array<std::string_view>({"#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#fde725"});
  const std::string unit = is_geographic ? " (km, projected)" : "";
  Chart map{.title = std::move(title), .x = {"east" + unit}, .y = {"north" + unit}, .is_map = true};
  std::vector<double> sorted;
  sorted.reserve(squares.size());
  for (const PredictedSquare& square : squares) sorted.push_back(square.*value);
  std::ranges::sort(sorted);
  std::vector<double> tops;
  for (const std::string_view shade : shades) {
    tops.push_back(sorted_quantile(sorted, static_cast<double>(tops.size() + 1) / shades.size()));
    map.layers.push_back({Layer::Shape::boxes, shade, "to " + rounded(tops.back(), sorted.back() - sorted.front())});
  }
  for (const PredictedSquare& square : squares) {
    const auto [east, north] = square.center;
    const double half = square.side / 2;
    std::vector<PlotPoint>& corners =
        map.layers[std::lower_bound(tops.begin(), tops.end() - 1, square.*value) - tops.begin()].points;
    corners.insert(corners.end(), {{east - half, north - half}, {east + half, north + half}});
  }
  return map;
}

}  // namespace

std::vector<PredictedSquare> predicted_squares(const Points& points, const std::vector<Prediction>& predictions) {
  std::vector<Row> rows;
  for (Row row = 0; row < predictions.size(); ++row) {
    if (std::isfinite(predictions[row].upper - predictions[row].lower)) rows.push_back(row);
  }
  if (rows.size() < 2) fail("a map needs two predictions or more. Give more new rows.");
  const Locations locations = locate({picked(points.east, rows), picked(points.north, rows), points.geographic});
  const Bounds bounds = bounds_of(locations.plane);
  const double extent = std::max(bounds.side(0), bounds.side(1));
  // Squares that were smaller than the cells of a grid would leave stripes.
  const double side = extent > 0 ? extent / std::clamp(std::sqrt(rows.size()) / 1.2, 10.0, 80.0) : 1;
  std::map<Point2, std::array<double, 3>> sums;
  for (Unit unit = 0; unit < rows.size(); ++unit) {
    const Prediction& own = predictions[rows[locations.row_of_unit[unit]]];
    Point2 center;
    for (std::size_t axis = 0; axis < 2; ++axis)
      center[axis] = bounds.low[axis] + side * std::round((locations.plane[unit][axis] - bounds.low[axis]) / side);
    auto& [count, value, width] = sums[center];
    ++count;
    value += own.value;
    width += own.upper - own.lower;
  }
  std::vector<PredictedSquare> squares;
  squares.reserve(sums.size());
  for (const auto& [center, own] : sums) squares.push_back({center, side, own[1] / own[0], own[2] / own[0]});
  return squares;
}

std::string prediction_maps_svg(const std::vector<PredictedSquare>& squares, bool is_geographic, double level) {
  return svg_of_row({shaded_map("Prediction", squares, &PredictedSquare::prediction, is_geographic),
                     shaded_map(fmt::format("Width of its {} interval", level_text(level)), squares,
                                &PredictedSquare::width, is_geographic)});
}

}  // namespace bml
