#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace bml {

class Section;

// How delimited text is written. What is not given is guessed.
struct TextFormat {
  std::optional<char> delimiter;
  std::optional<char> decimal;
  std::optional<std::string> encoding;
  std::optional<std::vector<std::string>> missing;
};

struct PanelColumns {
  std::string unit;
  std::string time;
};

struct DataConfig {
  std::filesystem::path file;
  std::optional<std::string> layer;
  std::optional<std::string> id;
  std::optional<std::array<std::string, 2>> coordinates;
  std::optional<bool> geographic;
  std::optional<std::string> filter;
  TextFormat format;
  // Only a fit's data has it.
  std::optional<PanelColumns> panel{};
};

// By its extension: a shapefile or its table, a GeoPackage, GeoJSON or a workbook. ./run has the same list.
bool needs_gdal(const std::filesystem::path& file);

DataConfig read_data_config(const Section& data);

}  // namespace bml
