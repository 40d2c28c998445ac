#include "screen/stray_places.hpp"

#include <algorithm>
#include <cmath>

#include "core/wording.hpp"
#include "formula/expression.hpp"
#include "screen/missing_codes.hpp"
#include "space/bounds.hpp"

namespace bml {
namespace {

constexpr double stray_widths = 100;

// Cites the first of these rows for a message: "on line 7" for one row, "from line 7" for several.
std::string first_line_of(const Table& table, const std::vector<std::size_t>& rows) {
  const std::size_t first = std::ranges::min(rows, {}, [&](std::size_t row) { return table.lines[row]; });
  return fmt::format("{} {} {}", rows.size() == 1 ? "on" : "from", table.line_word, table.lines[first]);
}

template <class Test>
std::vector<std::size_t> rows_where(std::size_t rows, Test holds) {
  const auto of_chunk = [&](Chunk chunk) {
    std::vector<std::size_t> part;
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      if (holds(row)) part.push_back(row);
    }
    return part;
  };
  std::vector<std::size_t> found;
  for (const auto& part : parallel_parts(rows, of_chunk)) found.insert(found.end(), part.begin(), part.end());
  return found;
}

// The first test is only there to save time, since most coordinates have more decimals than a code.
bool is_place_code(double value) {
  return (std::abs(value * 1e4 - std::round(value * 1e4)) < 1e-3 || std::abs(value) > 1e9) &&
         is_shaped_like_code(value);
}

std::vector<std::size_t> rows_off_map(const Points& points) {
  if (points.east.size() < 20) return {};
  const std::array<double, 2> east = usual_range(points.east);
  const std::array<double, 2> north = usual_range(points.north);
  const double far = stray_widths * std::max(east[1] - east[0], north[1] - north[0]);
  if (!(far > 0)) return {};
  return rows_where(points.east.size(), [&](std::size_t row) {
    const double across = std::abs(points.east[row] - east[0]);
    return std::max(points.geographic ? std::min(across, std::abs(360 - across)) : across,
                    std::abs(points.north[row] - north[0])) > far;
  });
}

}  // namespace

std::array<double, 2> usual_range(const std::vector<double>& values) {
  std::vector<double> sample;
  for (std::size_t row = 0; row < values.size(); row += chunk_count(values.size(), 2000)) sample.push_back(values[row]);
  std::ranges::sort(sample);
  const std::size_t outer = sample.size() < 20 ? 0 : chunk_count(sample.size(), 20);
  return {sample[outer], sample[sample.size() - 1 - outer]};
}

std::vector<std::size_t> rows_without_place(const Points& points) {
  const auto point = [&](std::size_t row) { return Point2{points.east[row], points.north[row]}; };
  const auto is_blank = [](double value) { return value == 0 || value == -1; };
  std::vector<std::size_t> rows = rows_where(points.east.size(), [&](std::size_t row) {
    return std::ranges::any_of(point(row), is_blank) || std::ranges::any_of(point(row), is_place_code);
  });
  if (rows.empty()) return rows;
  Bounds map;
  std::size_t next = 0;
  for (std::size_t row = 0; row < points.east.size(); ++row) {
    const bool is_suspect = next < rows.size() && rows[next] == row;
    next += is_suspect ? 1 : 0;
    if (!is_suspect && !std::isnan(points.east[row] + points.north[row])) map.include(point(row));
  }
  const double width = std::max(map.side(0), map.side(1));
  if (!(width > 0)) return {};
  // On a grid through (0, 0), other points lie on the axes too.
  const bool has_points_on_axes =
      std::ranges::any_of(rows, [&](std::size_t row) { return (points.east[row] == 0) != (points.north[row] == 0); });
  const auto is_near_origin = [&](std::size_t row) {
    return point(row) != Point2{} && std::hypot(points.east[row], points.north[row]) <= 1;
  };
  // On the globe, (0, 0) is open sea, however wide the map is.
  const bool is_origin_at_sea =
      points.geographic && !has_points_on_axes && rows_where(points.east.size(), is_near_origin).empty();
  std::erase_if(rows, [&](std::size_t row) {
    const Point2 place = point(row);
    if (place == Point2{} && is_origin_at_sea) return false;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const double gap = std::max(map.low[axis] - place[axis], place[axis] - map.high[axis]);
      if (is_place_code(place[axis]) && (gap > width || (points.geographic && std::abs(place[axis]) > 360)))
        return false;
      // One blank coordinate needs more proof than two, and most of all where many rows lie on the axes.
      const bool is_plain = place[0] == place[1] && !has_points_on_axes;
      if (is_blank(place[axis]) && gap > (is_plain ? 1 : 10) * width) return false;
    }
    return true;
  });
  return rows;
}

void screen_places(const Table& table, const Points& points, const DataConfig& config, Findings& findings) {
  const std::vector<std::size_t> lost = rows_without_place(points);
  if (!lost.empty()) {
    const std::size_t first = std::ranges::min(lost, {}, [&](std::size_t row) { return table.lines[row]; });
    const Point2 place{points.east[first], points.north[first]};
    const std::size_t axis = is_place_code(place[0]) || place[0] == 0 || place[0] == -1 ? 0 : 1;
    // As a mark, 0 or -1 would also take the real ones from other columns.
    const std::string way_out =
        is_place_code(place[axis])
            ? fmt::format("list {} in {}.missing", place[axis], config.section)
            : fmt::format(R"(set {}.filter to "{} != {}")", config.section,
                          r_name(config.coordinates.value_or(std::array<std::string, 2>())[axis]), place[axis]);
    findings.doubt_unless(
        config.format.missing.has_value(),
        {"stray_location",
         fmt::format("The data has {} far from all others at {}({}, {}), {}. If that stands for an unknown location, "
                     "{}{}.",
                     counted(lost.size(), "row"), lost.size() > 1 ? "places such as " : "", place[0], place[1],
                     first_line_of(table, lost), way_out,
                     config.format.missing
                         ? ""
                         : fmt::format(R"(; if it is real, set {}.missing to ["NA"])", config.section))});
  }
  std::vector<std::size_t> strays = rows_off_map(points);
  std::erase_if(strays, [&](std::size_t row) { return std::ranges::binary_search(lost, row); });
  if (strays.empty()) return;
  findings.warnings.push_back(
      {"stray_location",
       fmt::format("The data has {} over {} times as far from most others as their map is wide, {}. Check the "
                   "coordinates.",
                   counted(strays.size(), "row"), stray_widths, first_line_of(table, strays))});
}

}  // namespace bml
