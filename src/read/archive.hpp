#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace bml {

// Finds and extracts the one table or spatial layer in a zip file.
class Archive {
 public:
  // If the zip holds several tables, `layer` says which to take.
  Archive(const std::filesystem::path& file, const std::optional<std::string>& layer);
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;
  ~Archive();

  const std::filesystem::path& member() const { return member_; }
  // Whether `layer` named a file in the zip, in which case it does not also name a layer within that file.
  bool is_named() const { return is_named_; }
  // Returns the name for messages, such as "sales.zip/sales.shp".
  std::string source() const;

  std::string text_bytes() const;
  // Unpacks the member with its companions, such as a .dbf, into a temporary folder that lasts as long as this does.
  std::filesystem::path unpack();

 private:
  std::string bytes_of(const std::string& member, bool is_text) const;

  std::filesystem::path file_;
  std::vector<std::string> members_;
  std::filesystem::path member_;
  bool is_named_ = false;
  std::filesystem::path folder_;
};

}  // namespace bml
