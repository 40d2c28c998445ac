#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "system/path.hpp"

namespace bml {

class Section;

// How delimited text is written. What is not given is guessed.
struct TextFormat {
  std::optional<char> delimiter;
  std::optional<char> decimal;
  std::optional<std::string> encoding;
  std::optional<std::vector<std::string>> missing;

  // The marks of an earlier file. One with the same delimiter has that decimal mark too, unless it shows another.
  struct Marks {
    char delimiter;
    char decimal;
  };
  std::optional<Marks> like{};
};

struct PanelColumns {
  std::string unit;
  std::string time;
};

struct DataConfig {
  Path file;
  std::optional<std::string> layer;
  std::optional<std::string> id;
  std::optional<std::array<std::string, 2>> coordinates;
  std::optional<bool> geographic;
  std::optional<std::string> filter;
  TextFormat format;
  // Only the data of a fit, or the layout "fit", has it.
  std::optional<PanelColumns> panel{};
  // A column of WKT, and whether to look for one, since nothing else gives locations or links.
  std::optional<std::string> geometry{};
  bool seeks_geometry = false;
  // Where these keys stand in the config, for messages.
  std::string section = "data";
  // Set for a stored fit whose factor() took codes such as 101.1 and 101.10 as one level.
  bool merges_spellings = false;
};

enum class FileKind { text, layer, archive, statistical };

// By its extension. A layer is what GDAL reads, and a statistical file what ReadStat does. ./run has the same lists.
FileKind file_kind(const Path& file);

inline bool may_have_layers(const Path& file) {
  return file_kind(file) == FileKind::layer || file_kind(file) == FileKind::archive;
}

std::optional<PanelColumns> read_panel_columns(const Section& data);
DataConfig read_data_config(const Section& data, bool has_links = false);

}  // namespace bml
