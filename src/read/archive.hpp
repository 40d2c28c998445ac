#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace bml {

// The one table or layer in a zip.
class Archive {
 public:
  // `layer` chooses among several.
  Archive(const std::filesystem::path& file, const std::optional<std::string>& layer);
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;
  ~Archive();

  const std::filesystem::path& member() const { return member_; }
  // Whether `layer` named the member, and so is not for the layers within that.
  bool is_named() const { return is_named_; }
  // "sales.zip/sales.shp".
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
