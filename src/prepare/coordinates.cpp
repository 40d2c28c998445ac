#include "prepare/coordinates.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "screen/stray_places.hpp"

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

// Whether most values are within this size. A few beyond it are slips among degrees, and no sign of a plane.
bool mostly_within(const std::vector<double>& values, double size) {
  const std::array<double, 2> range = usual_range(values);
  return -range[0] <= size && range[1] <= size;
}

// Judges by the rows that have a place, since many codes for none would hide the degrees.
Points placed_points(const Points& points) {
  const std::vector<std::size_t> lost = rows_without_place(points);
  if (lost.empty()) return points;
  std::vector<Row> kept;
  for (Row row = 0; row < points.east.size(); ++row) {
    if (!std::ranges::binary_search(lost, row)) kept.push_back(row);
  }
  return {picked(points.east, kept), picked(points.north, kept)};
}

void require_degrees(const Table& table, const Points& points, const std::array<std::string, 2>& names,
                     const std::string& section) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::abs(points.north[row]) > 90) {
      fail(
          "{0}, column {1}: the latitude {2} is beyond 90. Is the order swapped? {3}.coordinates takes the longitude "
          "first; projected coordinates need {3}.geographic false.",
          table.where(row), in_quotes(names[1]), points.north[row], section);
    }
    if (std::abs(points.east[row]) > 360) {
      fail("{}, column {}: the longitude {} is beyond 360. Projected coordinates need {}.geographic false.",
           table.where(row), in_quotes(names[0]), points.east[row], section);
    }
  }
  if (is_latitude_name(names[0]) && is_longitude_name(names[1])) {
    fail(
        "{0}.coordinates is [{1}, {2}], so the order looks swapped. Put the longitude first; if they are no degrees, "
        "set {0}.geographic to false.",
        section, in_quotes(names[0]), in_quotes(names[1]));
  }
}

}  // namespace

bool is_longitude_name(std::string_view name) {
  return has_word(name,
                  {"lon",        "long",        "lng",    "longi", "longit",      "longitud",   "longitude",
                   "longitudes", "longitudine", "longdd", "londd", "declon",      "declong",    "decimallongitude",
                   "intptlon",   "intptlong",   "xlon",   "xlong", "lengtegraad", "laengengrad"});
}
bool is_latitude_name(std::string_view name) {
  return has_word(name, {"lat", "lati", "latit", "latitud", "latitude", "latitudes", "latitudine", "latdd", "declat",
                         "decimallatitude", "intptlat", "xlat", "ylat", "breedtegraad", "breitengrad"});
}

bool could_be_degrees(const Points& all) {
  const Points points = placed_points(all);
  return (mostly_within(points.east, 360) && mostly_within(points.north, 90)) ||
         (mostly_within(points.east, 90) && mostly_within(points.north, 180));
}

Points read_points(const Table& table, const DataConfig& config, Findings& findings) {
  const std::array<std::string, 2> names = config.coordinates.value_or(std::array<std::string, 2>());
  Points points;
  in_parallel({[&] { points.east = mapped_copy(table.numbers(names[0])); },
               [&] { points.north = mapped_copy(table.numbers(names[1])); }});
  const bool is_named = (is_longitude_name(names[0]) && is_latitude_name(names[1])) ||
                        (is_latitude_name(names[0]) && is_longitude_name(names[1]));
  const bool seem_degrees = is_named && !config.geographic.value_or(false) && could_be_degrees(points);
  points.geographic = config.geographic.value_or(seem_degrees);
  if (seem_degrees) {
    findings.notes.push_back(fmt::format("{} and {} are taken as {}.", in_quotes(names[0]), in_quotes(names[1]),
                                         points.geographic
                                             ? "degrees, so distances are in km"
                                             : "a plane, since " + config.section + ".geographic is false"));
  }
  screen_places(table, points, config, findings);
  if (points.geographic) require_degrees(table, points, names, config.section);
  return points;
}

void turn_to_degrees(Json& config, double meters_per_unit) {
  config["data"]["geographic"] = true;
  for (const char* key : {"/neighbors/radius", "/neighbors/min_distance", "/codings/buffer/distance",
                          "/codings/cell_size", "/inference/cutoff"}) {
    const Json::json_pointer pointer(key);
    if (!config.contains(pointer)) continue;
    // This visits a single number too.
    for (Json& length : config[pointer]) {
      if (length.is_number()) length = length.get<double>() * meters_per_unit / 1000;
    }
  }
}

void screen_plane(const SpatialLayer& layer, const Points& points, const std::string& section, const DataNeeds& needs,
                  Findings& findings) {
  // Rook and queen neighbors among points need the grid, which is regular only in the plane.
  const bool is_grid = needs.rings && !layer.has_polygons && !needs.measures_distances;
  if (std::abs(layer.ground_scale - 1) > 0.05 && is_grid) {
    findings.notes.push_back(
        fmt::format("Distances are those of the file's plane, where 1 {0} can be {1:.2f} {0} on the ground.",
                    layer.linear_unit, layer.ground_scale));
  } else if (std::abs(layer.ground_scale - 1) > 0.05) {
    const std::string fault =
        fmt::format("The file's projection is far from true scale: 1 {0} in it can be {1:.2f} {0} on the ground",
                    layer.linear_unit, layer.ground_scale);
    findings.doubt(
        {"distorted_plane", fmt::format("{}. Set {}.geographic to true, for distances in km on the globe, or to false "
                                        "to keep the plane.",
                                        fault, section)},
        {fmt::format("{}. So distances are taken on the globe, in km, and the config's lengths were converted from {}.",
                     fault, layer.linear_unit),
         [meters = layer.meters_per_unit](Json& config) { turn_to_degrees(config, meters); }});
  }
  if (!layer.reference_system.empty()) return;
  double latitude = 0;
  for (std::size_t row = 0; row < points.east.size(); ++row) {
    latitude = std::max(latitude, std::abs(points.north[row]));
    if (std::abs(points.east[row]) > 360 || latitude > 90) return;
  }
  const std::string fault =
      "The file has no reference system (a shapefile keeps it in its .prj), and its coordinates could be degrees";
  // Within 18 degrees of the equator, a plane stretches no direction by over 5%.
  if (needs.measures_distances && latitude > 18) {
    findings.doubt({"distorted_plane", fmt::format("{}, whose distances a plane would distort. Set {}.geographic to "
                                                   "true or to false.",
                                                   fault, section)});
  } else {
    findings.notes.push_back(
        fmt::format("{}. They are taken as a plane, unless {}.geographic is true.", fault, section));
  }
}

}  // namespace bml
