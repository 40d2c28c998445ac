#include "io/coordinates.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"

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

}  // namespace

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
  if (!geographic) {
    if (named_in_reverse || (is_longitude_name(names[0]) && is_latitude_name(names[1]))) {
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
