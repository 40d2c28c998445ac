#include "neighbors/grid.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>

#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "space/space.hpp"

namespace bml {
namespace {

// Numbers each point's grid line along one axis. Gives nothing unless all gaps are multiples of the smallest.
std::optional<std::vector<std::int64_t>> grid_lines(const std::vector<Point2>& points, std::size_t axis) {
  std::vector<double> values(points.size());
  for (std::size_t unit = 0; unit < points.size(); ++unit) values[unit] = points[unit][axis];
  std::sort(values.begin(), values.end());
  const double rounding = 1e-9 * (values.back() - values.front());
  values.erase(std::unique(values.begin(), values.end(), [&](double a, double b) { return b - a <= rounding; }),
               values.end());

  double step = values.back() - values.front();
  for (std::size_t line = 1; line < values.size(); ++line) step = std::min(step, values[line] - values[line - 1]);
  std::vector<std::int64_t> positions(values.size());
  for (std::size_t line = 1; line < values.size(); ++line) {
    const double steps = (values[line] - values[line - 1]) / step;
    // Coordinates are often rounded, as in 0.33, 0.67, 1.
    if (std::abs(steps - std::round(steps)) > 0.05 * steps) return std::nullopt;
    positions[line] = positions[line - 1] + std::llround(steps);
  }
  std::vector<std::int64_t> lines(points.size());
  parallel_each(points.size(), [&](std::size_t unit) {
    lines[unit] = positions[std::upper_bound(values.begin(), values.end(), points[unit][axis]) - values.begin() - 1];
  });
  return lines;
}

[[noreturn]] void refuse_irregular(std::string_view need) {
  fail(
      "{} needs points on a regular grid, and these are not. For scattered points use neighbors.type \"knn\" with "
      "codings.scheme \"random\".",
      need);
}

}  // namespace

std::vector<GridCell> grid_cells(const Locations& locations, std::string_view need) {
  if (!locations.has_coordinates()) fail("{} needs coordinates. Give data.coordinates.", need);
  const auto& points = locations.geographic() ? locations.degrees : locations.plane;
  const auto columns = grid_lines(points, 0);
  const auto rows = grid_lines(points, 1);
  if (!columns || !rows) refuse_irregular(need);
  std::vector<GridCell> cells(points.size());
  for (std::size_t unit = 0; unit < cells.size(); ++unit) cells[unit] = {(*columns)[unit], (*rows)[unit]};
  return cells;
}

Graph grid_neighbors(const Points& points, Contiguity contiguity, const NeighborFilter& filter) {
  Locations locations = locate(points);
  validate(filter, locations);
  const std::string need = fmt::format("neighbors.type \"{}\"", contiguity == Contiguity::rook ? "rook" : "queen");
  const std::vector<GridCell> cells = grid_cells(locations, need);

  using CellKey = std::tuple<std::uint32_t, std::int64_t, std::int64_t>;
  const auto place_of = [&](Unit unit, int up, int right) {
    const std::uint32_t label = filter.within.empty() ? 0 : filter.within[locations.row_of_unit[unit]];
    return CellKey{label, cells[unit].row + up, cells[unit].column + right};
  };
  std::vector<std::pair<CellKey, Unit>> places(cells.size());
  for (Unit unit = 0; unit < cells.size(); ++unit) places[unit] = {place_of(unit, 0, 0), unit};
  std::sort(places.begin(), places.end());
  const auto repeat =
      std::adjacent_find(places.begin(), places.end(), [](const auto& a, const auto& b) { return a.first == b.first; });
  if (repeat != places.end()) {
    const Unit row = locations.row_of_unit[repeat->second];
    fail("{} needs one row a cell, but several are at ({}, {}). Separate them with neighbors.within, or use \"knn\".",
         need, points.east[row], points.north[row]);
  }

  // Each unit looks east and north. The places that it seeks rise with its own, so one cursor a direction finds them.
  std::vector<Pair> pairs;
  std::size_t adjacent = 0;
  for (const auto& [up, right] : {std::pair{0, 1}, {1, 0}, {1, -1}, {1, 1}}) {
    if (contiguity == Contiguity::rook && up != 0 && right != 0) continue;
    auto cursor = places.begin();
    for (const auto& [place, unit] : places) {
      const CellKey sought = place_of(unit, up, right);
      while (cursor != places.end() && cursor->first < sought) ++cursor;
      if (cursor == places.end() || cursor->first != sought) continue;
      ++adjacent;
      if (admits(filter, locations, unit, cursor->second)) pairs.push_back(ordered_pair(unit, cursor->second));
    }
  }
  // Any rounded coordinates lie on some very fine grid, but hardly ever side by side.
  if (adjacent * 10 < cells.size()) refuse_irregular(need);
  return make_graph(std::move(locations), Adjacency::from_pairs(cells.size(), pairs), filter);
}

}  // namespace bml
