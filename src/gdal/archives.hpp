#pragma once

#include <string>

namespace bml {

// GDAL's name for the top folder of a zip, with its slash.
std::string path_within(const std::string& archive);

// Empty if the archive has no such member.
std::string member_text(const std::string& path);

// A copy in memory of an xlsx file, without the cells and rows that hold only a format. GDAL refuses one that is far
// from the table.
class TrimmedWorkbook {
 public:
  explicit TrimmedWorkbook(const std::string& workbook);
  TrimmedWorkbook(const TrimmedWorkbook&) = delete;
  TrimmedWorkbook& operator=(const TrimmedWorkbook&) = delete;
  ~TrimmedWorkbook();

  // Empty if the workbook is as good: there was nothing to take out, and GDAL can open its path.
  std::string path() const { return is_needed_ ? path_ : ""; }

 private:
  std::string path_;
  bool is_needed_;
};

}  // namespace bml
