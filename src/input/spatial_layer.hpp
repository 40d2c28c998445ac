#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "neighbors/contiguity.hpp"

// These types pass between bml and its GDAL and ReadStat modules, which are built with it and loaded only when needed.
namespace bml {

struct LayerRequest {
  std::string path;
  // Names the layer to read. If it is empty, the module chooses.
  std::string layer;
  std::vector<std::string> columns;
  bool all_columns = false;
  // Whether to also read every column that could hold row numbers.
  bool wants_whole_numbers = false;
  bool wants_rings = false;
  // Whether the coordinates are degrees, if the config says. This overrides the file's reference system.
  std::optional<bool> geographic;
  // The config's encoding, or else empty. If it is given, text is handed over as its bytes.
  std::string encoding{};
  // ReadStat may use at most this much memory for the values.
  double most_bytes = 0;
  // If this WKT is given, geometries in another reference system are transformed to it.
  std::string reference_system{};
};

// These are the names of the two added columns that hold a feature's point or centroid.
inline constexpr const char* geometry_east = "(east)";
inline constexpr const char* geometry_north = "(north)";

struct LayerColumn {
  enum class Type { not_read, numbers, text, dates };

  Type type = Type::not_read;
  // Missing values are NaN. Dates count days from 1970.
  std::vector<double> numbers;
  std::map<double, std::string> value_labels{};
};

struct SpatialLayer {
  // Says why the file cannot be used, and is empty on success.
  std::string error;
  std::size_t features = 0;
  std::vector<LayerColumn> columns;
  // Holds all text that needs decoding, one cell per line: the column names, and then each text column in turn. A
  // spreadsheet instead comes as CSV, with row r on line r, and its header and types are found as for any CSV file.
  std::string text;
  // The text encoding that a shapefile declares, if any.
  std::string declared_encoding;
  bool is_sheet = false;
  bool has_geometry = false;
  bool has_polygons = false;
  // As WKT, or empty if the file names none.
  std::string reference_system;
  bool geographic = false;
  // The unit of length of a projected reference system, such as "m" or "feet".
  std::string linear_unit;
  double meters_per_unit = 1;
  // The true length of one such unit, at the place and in the direction where it is furthest from 1.
  double ground_scale = 1;
  // The columns that the file types as text.
  std::vector<std::string> text_fields;
  // The columns whose value labels the file names but lacks, if that may be because it is cut short.
  std::vector<std::string> fields_without_labels{};
  // The outlines of the polygons. A ring's `row` is the index of its feature, from 0.
  std::vector<Ring> rings;
  // The files that make up the layer, such as a shapefile's .dbf and .prj.
  std::vector<std::string> files;
  std::vector<std::string> notes;
};

using ReadLayer = void (*)(const LayerRequest&, SpatialLayer&);
inline constexpr const char* read_layer_symbol = "bml_read_layer";

// Parses each row's geometry from well-known text (WKT), which is empty where missing, into the two coordinate columns.
// After an error, `features` is the row at fault.
using ReadWkt = void (*)(const LayerRequest&, std::size_t rows, const std::function<std::string(std::size_t)>& text_of,
                         SpatialLayer&);
inline constexpr const char* read_wkt_symbol = "bml_read_wkt";

// Lists the paths within a zip file, or none if it is damaged.
using ListMembers = void (*)(const std::string& archive, std::vector<std::string>& members);
inline constexpr const char* list_members_symbol = "bml_list_members";

// Passes one file of a zip to `take` in pieces, and returns whether it was read completely.
using ReadMember = bool (*)(const std::string& archive, const std::string& member,
                            const std::function<void(std::string_view)>& take);
inline constexpr const char* read_member_symbol = "bml_read_member";

}  // namespace bml
