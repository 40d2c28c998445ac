#pragma once

#include <optional>
#include <string>
#include <vector>

#include "space/contiguity.hpp"

// What passes between bml and its GDAL module, which is built with it and loaded only when a file needs it.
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
  // Whether to leave a shapefile's text in its own encoding, whatever the file says that is.
  bool wants_raw_text = false;
  // What the config says, in place of the reference system.
  std::optional<bool> geographic;
};

// The columns that hold a feature's point, or its centroid.
inline constexpr const char* geometry_east = "(east)";
inline constexpr const char* geometry_north = "(north)";

struct LayerColumn {
  enum class Type { not_read, numbers, text };

  Type type = Type::not_read;
  // NaN where missing.
  std::vector<double> numbers;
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
  std::string note;
};

using ReadLayer = void (*)(const LayerRequest&, SpatialLayer&);
inline constexpr const char* read_layer_symbol = "bml_read_layer";

}  // namespace bml
