#include "prepare/coordinates.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "space/bounds.hpp"

namespace bml {
namespace {

// Whether one of these is a word of the name, as "lat" is of "pickup_lat" and "pickupLat", and not of "plate".
bool has_word(std::string_view name, std::initializer_list<std::string_view> words) {
  const auto is_small = [](char letter) { return letter >= 'a' && letter <= 'z'; };
  const std::string lower = lower_case(name);
  std::string spaced = " ";
  for (std::size_t at = 0; at < name.size(); ++at) {
    if (at > 0 && is_small(name[at - 1]) && !is_small(name[at])) spaced += ' ';
    spaced += is_small(lower[at]) ? lower[at] : ' ';
  }
  spaced += ' ';
  return std::any_of(words.begin(), words.end(), [&](std::string_view word) {
    return spaced.find(fmt::format(" {} ", word)) != std::string::npos;
  });
}

// Cites the first of these rows for a message: "on line 7" for one row, "from line 7" for several.
std::string first_line_of(const Table& table, const std::vector<std::size_t>& rows) {
  const std::size_t first = std::ranges::min(rows, {}, [&](std::size_t row) { return table.lines[row]; });
  return fmt::format("{} {} {}", rows.size() == 1 ? "on" : "from", table.line_word, table.lines[first]);
}

// Geocoders give (0, 0) for an address that they cannot find. On a grid through that point it is meant.
void warn_of_stray_origin(const Table& table, const Points& points, bool are_degrees, std::vector<Warning>& warnings) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (points.east[row] == 0 && points.north[row] == 0) rows.push_back(row);
  }
  if (rows.empty() || rows.size() == table.rows()) return;
  Bounds others;
  double nearest = HUGE_VAL;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if ((points.east[row] == 0) != (points.north[row] == 0)) return;
    if (points.east[row] == 0) continue;
    others.include(Point2{points.east[row], points.north[row]});
    nearest = std::min(nearest, std::hypot(points.east[row], points.north[row]));
  }
  if (nearest <= (are_degrees ? 1 : std::max(others.side(0), others.side(1)))) return;
  warnings.push_back({"stray_origin", fmt::format("The data has {} at (0, 0), far from all others, {}. That usually "
                                                  "stands for an unknown location. Correct it, or leave it out with "
                                                  "data.filter.",
                                                  counted(rows.size(), "row"), first_line_of(table, rows))});
}

// Returns roughly the 5th and 95th percentiles, from an evenly spaced sample of the values.
std::array<double, 2> usual_range(const std::vector<double>& values) {
  std::vector<double> sample;
  for (std::size_t row = 0; row < values.size(); row += chunk_count(values.size(), 2000)) sample.push_back(values[row]);
  std::ranges::sort(sample);
  const std::size_t outer = chunk_count(sample.size(), 20);
  return {sample[outer], sample[sample.size() - 1 - outer]};
}

// Warns of points far from all the rest, except at (0, 0), which has its own warning.
void warn_of_stray_locations(const Table& table, const Points& points, bool are_degrees,
                             std::vector<Warning>& warnings) {
  constexpr double widths = 100;
  if (table.rows() < 20) return;
  const std::array<double, 2> east = usual_range(points.east);
  const std::array<double, 2> north = usual_range(points.north);
  const double far = widths * std::max(east[1] - east[0], north[1] - north[0]);
  if (!(far > 0)) return;
  const auto strays_in = [&](Chunk chunk) {
    std::vector<std::size_t> rows;
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      const double across = std::abs(points.east[row] - east[0]);
      const double along = std::abs(points.north[row] - north[0]);
      if (std::max(are_degrees ? std::min(across, std::abs(360 - across)) : across, along) > far &&
          (points.east[row] != 0 || points.north[row] != 0))
        rows.push_back(row);
    }
    return rows;
  };
  std::vector<std::size_t> rows;
  for (const auto& part : parallel_parts(table.rows(), strays_in)) rows.insert(rows.end(), part.begin(), part.end());
  if (rows.empty()) return;
  warnings.push_back(
      {"stray_location",
       fmt::format("The data has {} over {} times as far from most others as their map is wide, {}. That can widen "
                   "the intervals greatly. Correct the coordinates, or leave such rows out with data.filter.",
                   counted(rows.size(), "row"), widths, first_line_of(table, rows))});
}

}  // namespace

void warn_if_degrees(const Points& points, std::vector<Warning>& warnings) {
  for (std::size_t row = 0; row < points.east.size(); ++row) {
    if (std::abs(points.east[row]) > 360 || std::abs(points.north[row]) > 90) return;
  }
  warnings.push_back({"degrees_as_plane",
                      "The file has no reference system (a shapefile keeps it in its .prj), and its coordinates could "
                      "be degrees. They are "
                      "taken as a plane, which would distort distances. Set data.geographic to true or to false."});
}

bool is_longitude_name(std::string_view name) {
  return has_word(name, {"lon", "long", "lng", "longitude", "decimallongitude", "intptlon"});
}
bool is_latitude_name(std::string_view name) {
  return has_word(name, {"lat", "latitude", "decimallatitude", "intptlat"});
}

Points read_points(const Table& table, const std::array<std::string, 2>& names, bool geographic,
                   std::vector<Warning>& warnings) {
  Points points{.geographic = geographic};
  in_parallel({[&] { points.east = mapped_copy(table.numbers(names[0])); },
               [&] { points.north = mapped_copy(table.numbers(names[1])); }});
  const bool named_in_reverse = is_latitude_name(names[0]) && is_longitude_name(names[1]);
  const bool named_as_degrees = named_in_reverse || (is_longitude_name(names[0]) && is_latitude_name(names[1]));
  warn_of_stray_origin(table, points, geographic || named_as_degrees, warnings);
  warn_of_stray_locations(table, points, geographic || named_as_degrees, warnings);
  if (!geographic) {
    if (named_as_degrees) {
      warnings.push_back({"degrees_as_plane",
                          fmt::format("The coordinates {} and {} look like degrees, but are taken as a plane, which "
                                      "distorts distances. Set data.geographic to true, with the longitude first.",
                                      in_quotes(names[0]), in_quotes(names[1]))});
    }
    return points;
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::abs(points.north[row]) > 90) {
      fail(
          "{}, column {}: the latitude {} is beyond 90. Is the order swapped? data.coordinates takes the longitude "
          "first; projected coordinates need data.geographic false.",
          table.where(row), in_quotes(names[1]), points.north[row]);
    }
    if (std::abs(points.east[row]) > 360) {
      fail("{}, column {}: the longitude {} is beyond 360. Projected coordinates need data.geographic false.",
           table.where(row), in_quotes(names[0]), points.east[row]);
    }
  }
  if (named_in_reverse) {
    fail("data.coordinates is [{}, {}], so the order looks swapped. Put the longitude first.", in_quotes(names[0]),
         in_quotes(names[1]));
  }
  return points;
}

}  // namespace bml
