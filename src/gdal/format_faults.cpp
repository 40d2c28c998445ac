#include "gdal/format_faults.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <fstream>
#include <limits>
#include <stdexcept>

#include <fmt/format.h>

#include "gdal/archives.hpp"
#include "system/path.hpp"

namespace bml {
namespace {

bool starts_with_slashed_date(std::string_view text) {
  constexpr std::string_view pattern = "0000/00/00";
  const auto fits = [](char wanted, char letter) {
    return wanted == '0' ? letter >= '0' && letter <= '9' : letter == wanted;
  };
  return text.size() >= pattern.size() && std::equal(pattern.begin(), pattern.end(), text.begin(), fits);
}

std::string sql_name(const std::string& name) {
  std::string quoted = "\"";
  for (const char letter : name) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

}  // namespace

void require_whole_shapefile(const LayerRequest& request, const std::vector<std::string>& files) {
  const auto part = [&](const char* extension) -> Path {
    const auto found = std::find_if(files.begin(), files.end(), [&](const std::string& file) {
      return EQUAL(CPLGetExtension(file.c_str()), extension);
    });
    return found == files.end() ? "" : *found;
  };
  const Path index = part("shx");
  const Path table = part("dbf");
  if (index.empty()) return;
  if (table.empty()) {
    if (request.columns.empty() && !request.all_columns) return;
    throw std::runtime_error(fmt::format(
        "{}.dbf, which holds the columns, is missing beside it or cannot be read. Copy all of the shapefile's files.",
        index.stem().string()));
  }
  // The index has a header of 100 bytes and 8 for each shape. The table counts its records in bytes 4 to 7.
  const std::size_t shapes = (file_size(index) - 100) / 8;
  std::array<char, 8> header{};
  std::ifstream(table, std::ios::binary).read(header.data(), header.size());
  const std::size_t records = CPL_LSBUINT32PTR(header.data() + 4);
  if (shapes == records) return;
  throw std::runtime_error(fmt::format(
      "it has {} shapes, but {} has {} records, so they cannot be matched. The table may have been edited or "
      "sorted on its own; export the shapefile again.",
      shapes, table.filename().string(), records));
}

StrayTexts::StrayTexts(GDALDataset& dataset, OGRLayer& layer, const std::vector<bool>& is_wanted)
    : layer_name_(layer.GetLayerDefn()->GetName()), listener_(listen, this) {
  if (std::string_view(dataset.GetDriverName()) != "GPKG") return;
  const std::string key = layer.GetFIDColumn();
  for (int field = 0; field < layer.GetLayerDefn()->GetFieldCount(); ++field) {
    const OGRFieldDefn& definition = *layer.GetLayerDefn()->GetFieldDefn(field);
    const OGRFieldType type = definition.GetType();
    if (!is_wanted[field] || (type != OFTReal && type != OFTInteger && type != OFTInteger64)) continue;
    const std::string query = fmt::format(
        "SELECT CAST({0} AS TEXT) AS feature, CAST({1} AS TEXT) AS cell FROM {2} WHERE typeof({1}) IN ('text', 'blob')",
        key.empty() ? "0" : sql_name(key), sql_name(definition.GetNameRef()), sql_name(layer.GetName()));
    const auto release = [&](OGRLayer* rows) { dataset.ReleaseResultSet(rows); };
    const std::unique_ptr<OGRLayer, decltype(release)> rows(dataset.ExecuteSQL(query.c_str(), nullptr, nullptr),
                                                            release);
    if (!rows) continue;
    for (const auto& row : *rows) {
      if (key.empty()) {
        throw std::runtime_error(
            fmt::format("its column \"{}\" has the text \"{}\" among numbers. Replace that with NULL.",
                        definition.GetNameRef(), row->GetFieldAsString(1)));
      }
      in_table_[{CPLAtoGIntBig(row->GetFieldAsString(0)), field}] = row->GetFieldAsString(1);
    }
  }
}

// "Value 'NA' of field layer.name parsed incompletely to real 0."
void StrayTexts::listen(CPLErr /*severity*/, CPLErrorNum /*number*/, const char* message) {
  auto& self = *static_cast<StrayTexts*>(CPLGetErrorHandlerUserData());
  constexpr std::string_view start = "Value '";
  const std::string middle = fmt::format("' of field {}.", self.layer_name_);
  const std::string_view text = message;
  const std::size_t value_end = text.rfind(middle);
  const std::size_t name_end = text.rfind(" parsed incompletely");
  if (!text.starts_with(start) || value_end == std::string_view::npos || name_end == std::string_view::npos) return;
  self.in_last_feature_[std::string(text.substr(0, name_end).substr(value_end + middle.size()))] =
      text.substr(0, value_end).substr(start.size());
}

const std::string* StrayTexts::find(const OGRFeature& feature, int field) const {
  if (const auto found = in_table_.find({feature.GetFID(), field}); found != in_table_.end()) return &found->second;
  if (in_last_feature_.empty()) return nullptr;
  const auto found = in_last_feature_.find(feature.GetFieldDefnRef(field)->GetNameRef());
  return found == in_last_feature_.end() ? nullptr : &found->second;
}

LongCodes::LongCodes(const std::vector<std::string>& files) {
  const auto found =
      std::ranges::find_if(files, [](const std::string& file) { return EQUAL(CPLGetExtension(file.c_str()), "dbf"); });
  if (found == files.end()) return;
  table_.open(*found, std::ios::binary);
  // The header and each field's description take 32 bytes. A record starts with its mark of deletion.
  std::array<char, 32> part{};
  table_.read(part.data(), part.size());
  header_size_ = CPL_LSBUINT16PTR(part.data() + 8);
  record_size_ = CPL_LSBUINT16PTR(part.data() + 10);
  starts_.push_back(1);
  while (32 * std::ssize(starts_) < header_size_ && table_.read(part.data(), part.size()) && part[0] != '\r')
    starts_.push_back(starts_.back() + static_cast<unsigned char>(part[16]));
}

std::optional<std::string> LongCodes::find(const OGRFeature& feature, int field) {
  if (field + 1 >= std::ssize(starts_) || !(std::abs(feature.GetFieldAsDouble(field)) >= 1e15)) return std::nullopt;
  std::string cell(starts_[field + 1] - starts_[field], ' ');
  table_.clear();
  table_.seekg(header_size_ + feature.GetFID() * record_size_ + starts_[field]).read(cell.data(), std::ssize(cell));
  std::erase(cell, ' ');
  const std::size_t point = std::min(cell.find('.'), cell.size());
  const bool is_whole = cell.find_first_not_of('0', point + 1) == std::string::npos &&
                        std::min(cell.find_first_not_of("-0123456789"), cell.size()) == point;
  return is_whole && CPLAtof(cell.c_str()) == feature.GetFieldAsDouble(field) ? std::optional(cell.substr(0, point))
                                                                              : std::nullopt;
}

void require_unclamped(const OGRFeature& feature, int field) {
  if (feature.GetFieldAsInteger64(field) != std::numeric_limits<GIntBig>::max()) return;
  throw std::runtime_error(fmt::format("its column \"{}\" has an integer too long for GDAL. Export it as text.",
                                       feature.GetFieldDefnRef(field)->GetNameRef()));
}

DateSpelling::DateSpelling(const std::string& workbook) {
  if (workbook.empty()) return;
  const std::string folder = path_within(workbook) + "xl/";
  const CPLXMLTreeCloser settings(CPLParseXMLString(member_text(folder + "workbook.xml").c_str()));
  CPLStripXMLNamespace(settings.get(), nullptr, TRUE);
  counts_from_1904_ = CPLTestBool(CPLGetXMLValue(settings.get(), "=workbook.workbookPr.date1904", "0"));

  std::vector<std::string> members{"sharedStrings.xml"};
  const CPLStringList sheets(VSIReadDir((folder + "worksheets").c_str()));
  for (int sheet = 0; sheet < sheets.size(); ++sheet) {
    if (EQUAL(CPLGetExtension(sheets[sheet]), "xml")) members.push_back(std::string("worksheets/") + sheets[sheet]);
  }
  for (const std::string& member : members) {
    const std::string xml = member_text(folder + member);
    has_iso_cells_ = has_iso_cells_ || xml.find(R"( t="d")") != std::string::npos;
    if (!counts_from_1904_) continue;
    // Other dates are stored as numbers, so whatever is spelled like one in the XML is text.
    for (std::size_t at = xml.find('>'); at != std::string::npos; at = xml.find('>', at + 1)) {
      const std::string_view rest = std::string_view(xml).substr(at + 1);
      if (starts_with_slashed_date(rest)) texts_.emplace(rest.substr(0, rest.find('<')));
    }
  }
}

std::string DateSpelling::of(std::string cell) const {
  if (!starts_with_slashed_date(cell)) return cell;
  if (has_iso_cells_ && cell.starts_with("1905")) return "a date that GDAL cannot read; save the sheet as CSV";
  if (!counts_from_1904_ || texts_.contains(cell)) {
    cell[4] = cell[7] = '-';
    return cell;
  }
  namespace chrono = std::chrono;
  constexpr chrono::days from_1900_to_1904(1462);
  const chrono::year_month_day given(chrono::year(std::stoi(cell)), chrono::month(std::stoi(cell.substr(5))),
                                     chrono::day(std::stoi(cell.substr(8, 2))));
  const chrono::year_month_day shown(chrono::sys_days(given) + from_1900_to_1904);
  return fmt::format("{:04}-{:02}-{:02}{}", static_cast<int>(shown.year()), static_cast<unsigned>(shown.month()),
                     static_cast<unsigned>(shown.day()), cell.substr(10));
}

}  // namespace bml
