#include "page/chart_json.hpp"

#include <cmath>

namespace bml {
namespace {

// In the order of their enums.
constexpr auto shape_names = std::to_array<std::string_view>({"points", "line", "segments", "dashes", "boxes"});
constexpr auto marker_names =
    std::to_array<std::string_view>({"none", "dot", "cross", "square", "triangle", "diamond", "plus", "ring"});

Json coordinate_json(double value) { return std::isinf(value) ? Json(value > 0 ? "Inf" : "-Inf") : Json(value); }

Json axis_json(const Axis& axis) {
  Json covered = Json::array();
  if (!axis.extent.is_empty()) covered = {axis.extent.low, axis.extent.high};
  return {{"label", axis.label},
          {"logarithmic", axis.logarithmic},
          {"whole_numbers", axis.whole_numbers},
          {"covers", covered}};
}

}  // namespace

Json chart_json(const Chart& chart) {
  Json layers = Json::array();
  for (const Layer& layer : chart.layers) {
    if (layer.points.empty()) continue;
    Json& own = layers.emplace_back(Json{{"shape", shape_names.at(static_cast<std::size_t>(layer.shape))},
                                         {"color", layer.color},
                                         {"label", layer.label},
                                         {"marker", marker_names.at(static_cast<std::size_t>(layer.marker))},
                                         {"weight", layer.weight}});
    for (const PlotPoint point : layer.points) {
      own["x"].push_back(coordinate_json(point.x));
      own["y"].push_back(coordinate_json(point.y));
    }
  }
  return {{"title", chart.title + chart.detail},
          {"x", axis_json(chart.x)},
          {"y", axis_json(chart.y)},
          {"rows", chart.rows},
          {"is_map", chart.is_map},
          {"layers", layers}};
}

}  // namespace bml
