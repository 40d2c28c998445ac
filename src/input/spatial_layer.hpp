#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "neighbors/contiguity.hpp"

// What passes between bml and its modules for GDAL and ReadStat, which are built with it and loaded only when needed.
namespace bml {

struct LayerRequest {
  std::string path;
  // Empty to let the module choose.
  std::string layer;
  std::vector<std::string> columns;
  bool all_columns = false;
  // Whether to add every column that could number the rows.
  bool wants_whole_numbers = false;
  bool wants_rings = false;
  // What the config says, in place of the reference system.
  std::optional<bool> geographic;
  // The config's encoding, or else empty. If it is given, a shapefile's text is handed over as its bytes.
  std::string encoding{};
  // The memory that ReadStat may take for the values.
  double most_bytes = 0;
};

// The columns that hold a feature's point, or its centroid.
inline constexpr const char* geometry_east = "(east)";
inline constexpr const char* geometry_north = "(north)";

struct LayerColumn {
  enum class Type { not_read, numbers, text, dates };

  Type type = Type::not_read;
  // NaN where missing. Dates count days from 1970.
  std::vector<double> numbers;
  std::map<double, std::string> value_labels{};
};

struct SpatialLayer {
  // Not empty if the file cannot be used.
  std::string error;
  std::size_t features = 0;
  std::vector<LayerColumn> columns;
  // All that has an encoding, a cell to a line: the columns' names, and then each column of text in turn.
  // A sheet has neither a header nor types until they are found as for any text. It comes comma-separated, with its
  // row r on line r.
  std::string text;
  // What a shapefile says of its text's encoding, if it says anything.
  std::string declared_encoding;
  bool is_sheet = false;
  bool has_geometry = false;
  bool has_polygons = false;
  bool has_reference_system = false;
  bool geographic = false;
  // Of a projected system: such as "m" or "feet".
  std::string linear_unit;
  // The columns that the file types as text.
  std::vector<std::string> text_fields;
  // Their rows are features, from 0.
  std::vector<Ring> rings;
  // Such as a shapefile's .dbf and .prj.
  std::vector<std::string> files;
  std::vector<std::string> notes;
};

using ReadLayer = void (*)(const LayerRequest&, SpatialLayer&);
inline constexpr const char* read_layer_symbol = "bml_read_layer";

// Reads the WKT of each row, which is empty where missing, into the two columns of a geometry. After an error,
// `features` is the row at fault.
using ReadWkt = void (*)(const LayerRequest&, std::size_t rows, const std::function<std::string(std::size_t)>& text_of,
                         SpatialLayer&);
inline constexpr const char* read_wkt_symbol = "bml_read_wkt";

// The paths within a zip. None if it is damaged.
using ListMembers = void (*)(const std::string& archive, std::vector<std::string>& members);
inline constexpr const char* list_members_symbol = "bml_list_members";

// Hands over a member's bytes in pieces, and returns whether they were whole.
using ReadMember = bool (*)(const std::string& archive, const std::string& member,
                            const std::function<void(std::string_view)>& take);
inline constexpr const char* read_member_symbol = "bml_read_member";

}  // namespace bml
