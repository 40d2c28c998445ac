// After Arbia, Nardelli and Salvini (arXiv 2507.07113): draw a hexagon with two or more points, pair two of them, and
// strike out the ring around it.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "coding/schemes.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"

namespace bml {
namespace {

// Hexagon (a, b) has its center at side x (sqrt(3) (a + b / 2), 1.5 b), and a corner to the north.
using Hexagon = std::array<std::int64_t, 2>;

// The nearest center is that of one of the two rows of centers that the point lies between.
Hexagon hexagon_of(const Point2& point, double side) {
  const double x = point[0] / side / std::numbers::sqrt3;
  const double y = point[1] / side / 1.5;
  if (!(std::abs(x) + std::abs(y) < 1e14))
    fail("codings.cell_size is {}, too small for these coordinates. Raise it.", side);
  const auto nearest_in_row = [&](double b) {
    const double a = std::round(x - b / 2);
    return std::pair(3 * std::pow(x - a - b / 2, 2) + 2.25 * std::pow(y - b, 2),
                     Hexagon{std::llround(a), std::llround(b)});
  };
  return std::min(nearest_in_row(std::floor(y)), nearest_in_row(std::floor(y) + 1)).second;
}

struct CrowdedCell {
  std::vector<Unit> units;
  // The crowded cells around it.
  std::vector<std::uint32_t> ring;
};

std::vector<CrowdedCell> crowded_cells(const Locations& locations, double side) {
  std::map<Hexagon, std::vector<Unit>> members;
  for (Unit unit = 0; unit < locations.size(); ++unit) members[hexagon_of(locations.plane[unit], side)].push_back(unit);
  std::map<Hexagon, std::uint32_t> numbers;
  std::vector<CrowdedCell> cells;
  for (auto& [hexagon, units] : members) {
    if (units.size() < 2) continue;
    numbers[hexagon] = cells.size();
    cells.push_back({std::move(units)});
  }
  for (const auto& [hexagon, number] : numbers) {
    for (const Hexagon step : {Hexagon{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}}) {
      const auto found = numbers.find({hexagon[0] + step[0], hexagon[1] + step[1]});
      if (found != numbers.end()) cells[number].ring.push_back(found->second);
    }
  }
  return cells;
}

}  // namespace

void cell_codings(const CodingTask& task) {
  if (!task.space.locations.has_coordinates())
    fail("codings.scheme \"cells\" needs coordinates. Give data.coordinates.");
  const std::vector<CrowdedCell> cells = crowded_cells(task.space.locations, task.options.cell_size);
  if (cells.empty())
    fail("codings.cell_size is {}, and no hexagon holds two points. Raise it.", task.options.cell_size);
  task.delivery.start(task.options.count);
  parallel_queue(task.options.count, single_coding_workers(task.space.size()), [&](std::size_t coding) {
    RandomStream random(task.key.with("cells").with(coding));
    std::vector<std::uint32_t> order(cells.size());
    std::iota(order.begin(), order.end(), 0);
    random.shuffle(std::span(order));
    std::vector<bool> struck(cells.size());
    std::vector<Pair> pairs;
    for (const std::uint32_t cell : order) {
      if (struck[cell]) continue;
      for (const std::uint32_t other : cells[cell].ring) struck[other] = true;
      const std::vector<Unit>& units = cells[cell].units;
      const std::size_t first = random.below(units.size());
      pairs.push_back(ordered_pair(units[first], units[(first + 1 + random.below(units.size() - 1)) % units.size()]));
    }
    std::sort(pairs.begin(), pairs.end());
    task.delivery.deliver(coding, std::move(pairs));
  });
}

}  // namespace bml
