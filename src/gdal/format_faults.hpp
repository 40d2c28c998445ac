#pragma once

#include <fstream>
#include <map>
#include <optional>
#include <set>
#include <string>

#include <ogrsf_frmts.h>

#include "input/spatial_layer.hpp"

// What GDAL's drivers would read wrongly without an error.
namespace bml {

// Refuses a shapefile whose columns are needed and missing, or whose shapes and records differ in number.
void require_whole_shapefile(const LayerRequest& request, const std::vector<std::string>& files);

// GDAL takes text in a column of numbers, such as NA, for 0.
class StrayTexts {
 public:
  // While it lives, it listens to GDAL's complaints on this thread.
  StrayTexts(GDALDataset& dataset, OGRLayer& layer, const std::vector<bool>& is_wanted);

  // The text of a field in the feature that was read last, if it is stray.
  const std::string* find(const OGRFeature& feature, int field) const;
  void forget_feature() { in_last_feature_.clear(); }

 private:
  static void CPL_STDCALL listen(CPLErr severity, CPLErrorNum number, const char* message);

  // A GeoPackage's, by feature and field; and a shapefile's, by the field's name.
  std::map<std::pair<GIntBig, int>, std::string> in_table_;
  std::map<std::string, std::string> in_last_feature_;
  std::string layer_name_;
  CPLErrorHandlerPusher listener_;
};

// GDAL reads a shapefile's wide fields as doubles, which merges codes that differ past their 15th digit.
class LongCodes {
 public:
  // Takes the layer's files. Without a .dbf among them it finds nothing.
  explicit LongCodes(const std::vector<std::string>& files);

  // The digits of a field as the table has them, if they are a whole number too long for a double.
  std::optional<std::string> find(const OGRFeature& feature, int field);

 private:
  std::ifstream table_;
  std::streamoff header_size_ = 0;
  std::streamoff record_size_ = 0;
  // Where each field starts in a record, and then where the last one ends.
  std::vector<std::streamoff> starts_;
};

// Refuses an integer at the limit of 64 bits, which is what GDAL makes of any longer one.
void require_unclamped(const OGRFeature& feature, int field);

// GDAL writes a date as 2020/07/01, and gives a sheet's dates as such text. It counts their days from 1900, also in a
// workbook that counts them from 1904.
class DateSpelling {
 public:
  // With the path of a workbook, or else empty.
  explicit DateSpelling(const std::string& workbook);

  // With any date at its start as 2020-07-01.
  std::string of(std::string cell) const;

 private:
  bool counts_from_1904_ = false;
  // GDAL takes the year of a date that is stored as ISO text for a count of days, which ends in 1905.
  bool has_iso_cells_ = false;
  // The cells that look like dates but are text.
  std::set<std::string, std::less<>> texts_;
};

}  // namespace bml
