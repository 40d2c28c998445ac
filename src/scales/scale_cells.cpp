#include "scales/scale_cells.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "math/statistics.hpp"
#include "partition/bisection.hpp"
#include "space/bounds.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

// So many cells are enough for a median.
constexpr std::size_t most_measured = 1024;

std::size_t finest_level(const Space& rows, std::size_t periods) {
  const auto places = static_cast<double>(std::min(rows.units().locations.distinct_count(), rows.size() / periods));
  return std::lround(std::log2(std::max(1.0, places / 4)) / 2);
}

double median_width(const std::vector<Bounds>& cells) {
  std::vector<double> widths;
  // An odd stride meets all four corners of the larger cells.
  for (std::size_t cell = 0; cell < cells.size(); cell += cells.size() / most_measured | 1U) {
    if (const Bounds& box = cells[cell]; box.side(0) + box.side(1) > 0)
      widths.push_back(std::hypot(box.side(0), box.side(1)) / std::numbers::sqrt2);
  }
  return widths.empty() ? 0 : median(std::move(widths));
}

}  // namespace

ScaleCells::ScaleCells(const Space& rows)
    : rows_(rows), periods_(rows.panel ? rows.panel->periods : 1), sizes_(finest_level(rows, periods_) + 1) {
  const Locations& locations = rows.units().locations;
  Blocks cells = bisected(locations, groups(levels() - 1) / periods_, SpareBlocks::stay_empty);
  std::vector<Bounds> bounds(cells.count);
  for (Unit unit = 0; unit < locations.size(); ++unit) {
    if (!rows.panel || rows.panel->rows_of(unit) > 0) bounds[cells.of_unit[unit]].include(locations.plane[unit]);
  }
  for (std::size_t level = levels(); level-- > 0;) {
    const auto held = std::ranges::count_if(bounds, [](const Bounds& box) { return box.side(0) >= 0; });
    sizes_[level] = {static_cast<std::size_t>(held), median_width(bounds)};
    for (std::size_t cell = 0; cell < bounds.size(); ++cell) bounds[cell / 4].include(std::exchange(bounds[cell], {}));
    bounds.resize(bounds.size() / 4);
  }
  if (!rows.panel) {
    group_of_unit_ = std::move(cells.of_unit);
    return;
  }
  group_of_unit_ = blocks_of_rows(rows, cells).of_unit;
  for (Unit slot = 0; slot < rows.size(); ++slot)
    group_of_unit_[slot] += rows.panel->period_of_slot[slot] * cells.count;
}

std::vector<std::uint32_t> ScaleCells::cell_of_row(std::size_t level) const {
  std::vector<std::uint32_t> numbers(groups(level) / periods_);
  std::vector<std::uint32_t> cells(rows_.size());
  for (Unit unit = 0; unit < cells.size(); ++unit)
    numbers[cells[rows_.locations.row_of_unit[unit]] = group(unit, level) % numbers.size()] = 1;
  std::partial_sum(numbers.begin(), numbers.end(), numbers.begin());
  for (std::uint32_t& cell : cells) cell = numbers[cell];
  return cells;
}

}  // namespace bml
