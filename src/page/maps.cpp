#include "page/maps.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "core/wording.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

Chart blank_map(std::string title, std::string detail, const Json& summary) {
  const std::string unit = summary.at("geographic").get<bool>() ? " (km, projected)" : "";
  return {.title = std::move(title),
          .x = {"east" + unit},
          .y = {"north" + unit},
          .is_map = true,
          .detail = std::move(detail)};
}

PlotPoint location_in(const Json& row) { return {number_in(row.at(0)), number_in(row.at(1))}; }

std::vector<PlotPoint> locations_in(const Json& rows) {
  std::vector<PlotPoint> points;
  for (const Json& row : rows) points.push_back(location_in(row));
  return points;
}

Chart coding_map(const Json& summary, const Json& data) {
  const Json& window = data.at("window");
  Chart map = blank_map(
      "Coding",
      fmt::format(" {}{}", count_at(data, "coding"), window.at("is_whole").get<bool>() ? "" : ", in a window"),
      summary);
  map.layers = {
      {Layer::Shape::points, color::gray, "unused", locations_in(window.at("free")), Marker::ring, 0.55},
      {Layer::Shape::points, color::orange, "in a buffer", locations_in(window.at("buffered")), Marker::cross, 0.6},
      {Layer::Shape::segments, color::blue, "", locations_in(window.at("pairs")), Marker::none, 1.3},
      {Layer::Shape::points, color::blue, "paired", locations_in(window.at("paired")), Marker::dot, 0.8}};
  return map;
}

// Each block takes the color whose nearest block so far is farthest, which keeps adjacent ones apart.
std::vector<Layer> block_layers(const Json& sites) {
  std::map<double, std::vector<PlotPoint>> blocks;
  for (const Json& site : sites) blocks[site.at(2).get<double>()].push_back(location_in(site));
  const double weight = std::clamp(18 / std::sqrt(static_cast<double>(sites.size())), 0.8, 1.2);
  std::vector<Layer> layers;
  for (const std::string_view shade :
       {color::blue, color::orange, color::green, color::sky, color::purple, color::vermilion, color::gray})
    layers.push_back({Layer::Shape::points, shade, "", {}, Marker::square, weight});
  std::vector<std::vector<PlotPoint>> centers(layers.size());
  for (const auto& [block, points] : blocks) {
    PlotPoint center{0, 0};
    for (const PlotPoint point : points)
      center = {center.x + point.x / points.size(), center.y + point.y / points.size()};
    std::vector<double> gaps(layers.size(), frame_side);
    for (std::size_t shade = 0; shade < layers.size(); ++shade) {
      for (const PlotPoint other : centers[shade])
        gaps[shade] = std::min(gaps[shade], std::hypot(other.x - center.x, other.y - center.y));
    }
    const std::size_t shade = std::max_element(gaps.begin(), gaps.end()) - gaps.begin();
    centers[shade].push_back(center);
    layers[shade].points.insert(layers[shade].points.end(), points.begin(), points.end());
  }
  return layers;
}

Layer outline_of(const Chart& window) {
  Extent x;
  Extent y;
  for (const Layer& layer : window.layers) {
    for (const PlotPoint point : layer.points) {
      x.include(point.x);
      y.include(point.y);
    }
  }
  return {Layer::Shape::line,    color::black,
          "the coding's window", {{x.low, y.low}, {x.high, y.low}, {x.high, y.high}, {x.low, y.high}, {x.low, y.low}},
          Marker::none,          1.4};
}

}  // namespace

std::vector<Chart> residual_maps(const Json& summary, const Json& data) {
  if (!data.contains("residuals") || data.at("residuals").at("cells").empty()) return {};
  const Json& cells = data.at("residuals").at("cells");
  const double half = number_at(data.at("residuals"), "side") / 2;
  double squares = 0;
  for (const Json& cell : cells) squares += std::pow(number_in(cell.at(2)), 2);
  // Color classes are centered on 0. Their width is two thirds of the cells' root mean square, to one digit.
  const double rough = std::max(1e-300, std::sqrt(squares / static_cast<double>(cells.size())) / 1.5);
  const double digit = std::pow(10, std::floor(std::log10(rough)));
  const double width = std::round(rough / digit) * digit;

  // From the palette's blue to its vermilion.
  constexpr auto shades =
      std::to_array<std::string_view>({"#004f7c", "#2b8cc4", "#a6cfe8", "#e6e6e6", "#f5c39b", "#e07b2c", "#963f00"});
  Chart map = blank_map("Residuals", ": the mean in each square", summary);
  for (std::size_t shade = 0; shade < shades.size(); ++shade) {
    const double middle = (static_cast<double>(shade) - 3) * width;
    const std::string label = shade == 0                   ? fmt::format("under {:.3g}", middle + width / 2)
                              : shade + 1 == shades.size() ? fmt::format("over {:.3g}", middle - width / 2)
                                                           : fmt::format("{:.3g}", middle);
    map.layers.push_back({Layer::Shape::boxes, shades[shade], label});
  }
  for (const Json& cell : cells) {
    const double steps = std::round(number_in(cell.at(2)) / width);
    if (std::isnan(steps)) continue;
    const PlotPoint center = location_in(cell);
    std::vector<PlotPoint>& corners = map.layers[static_cast<std::size_t>(3 + std::clamp(steps, -3.0, 3.0))].points;
    corners.insert(corners.end(), {{center.x - half, center.y - half}, {center.x + half, center.y + half}});
  }
  return {map};
}

std::vector<Chart> border_maps(const Json& summary, const Json& data) {
  const Json& drawn = data.at("borders");
  if (drawn.at("pairs").empty()) return {};
  const Json& border = summary.at("border");
  Chart map = blank_map(
      "Borders",
      fmt::format(": {}, with {}", grouped(count_at(border, "borders")), counted(count_at(border, "pairs"), "pair")),
      summary);
  map.layers = {{Layer::Shape::points, color::pale, "rows", locations_in(drawn.at("sites")), Marker::dot, 0.5},
                {Layer::Shape::segments, color::blue, "pairs across a border", locations_in(drawn.at("pairs")),
                 Marker::none, 1.3}};
  return {map};
}

std::vector<Chart> map_charts(const Json& summary, const Json& data) {
  if (data.at("blocks").empty()) return {};
  Chart blocks = blank_map("Blocks", ": " + grouped(count_at(summary.at("counts"), "blocks")), summary);
  blocks.layers = block_layers(data.at("blocks"));
  if (data.at("window").at("paired").empty()) return {blocks};
  const Chart coding = coding_map(summary, data);
  if (!data.at("window").at("is_whole").get<bool>()) blocks.layers.push_back(outline_of(coding));
  return {coding, blocks};
}

}  // namespace bml
