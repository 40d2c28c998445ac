#include "config/data_config.hpp"

#include <algorithm>

#include "config/section.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

TextFormat read_text_format(const Section& data) {
  TextFormat format;
  if (auto delimiter = data.find<std::string>("delimiter")) {
    if (*delimiter == "tab" || *delimiter == "\\t") *delimiter = "\t";
    if (delimiter->size() != 1 || delimiter->find_first_of("\"\r\n") == 0) {
      fail(R"({} is {}. It must be one character, such as ";" or "\t".)", in_quotes(data.path_of("delimiter")),
           in_quotes(*delimiter));
    }
    format.delimiter = delimiter->front();
  }
  if (const auto decimal = data.find<std::string>("decimal")) format.decimal = decimal->front();
  format.encoding = data.find<std::string>("encoding");
  if (const Json& marks = data.value("missing"); !marks.is_null()) {
    format.missing.emplace();
    for (const Json& mark : marks) format.missing->push_back(mark.is_string() ? mark.get<std::string>() : mark.dump());
  }
  return format;
}

}  // namespace

FileKind file_kind(const Path& file) {
  const auto is_among = [extension =
                             lower_case(file.extension().string())](std::initializer_list<std::string_view> known) {
    return std::ranges::count(known, extension) > 0;
  };
  if (is_among({".shp", ".dbf", ".gpkg", ".geojson", ".json", ".xlsx", ".xls", ".ods"})) return FileKind::layer;
  if (is_among({".dta", ".sav", ".zsav", ".por", ".sas7bdat", ".xpt"})) return FileKind::statistical;
  return is_among({".zip"}) ? FileKind::archive : FileKind::text;
}

std::optional<PanelColumns> read_panel_columns(const Section& data) {
  if (!data.has("panel")) return std::nullopt;
  const Section panel = data.section("panel");
  PanelColumns columns{panel.require<std::string>("unit", R"("state")"),
                       panel.require<std::string>("time", R"("year")")};
  if (columns.unit == columns.time)
    fail("{} has one column as both its unit and its time. Name two.", data.path_of("panel"));
  return columns;
}

DataConfig read_data_config(const Section& data, bool has_links) {
  DataConfig config{.file = data.file("file", R"("sales.csv")"), .id = data.find<std::string>("id")};
  if (const auto names = data.find<std::vector<std::string>>("coordinates")) {
    if (names->size() != 2 || names->front() == names->back()) {
      fail(R"({} must name two different columns, as in ["east", "north"].)", in_quotes(data.path_of("coordinates")));
    }
    config.coordinates = {names->front(), names->back()};
  }
  const bool is_transport = same_letters(config.file.extension().string(), ".xpt");
  if (may_have_layers(config.file) || (is_transport && data.has("layer")))
    config.layer = data.find<std::string>("layer");
  if (data.has("geometry")) config.geometry = data.find<std::string>("geometry");
  config.seeks_geometry = !config.coordinates && !has_links;
  // Where this is not given, a geometry's reference system settles it, or the names and values of the columns.
  config.geographic = data.find<bool>("geographic");
  config.section = data.path_of("file");
  config.section.erase(config.section.rfind('.'));
  config.filter = data.find<std::string>("filter");
  config.format = read_text_format(data);
  return config;
}

}  // namespace bml
