#pragma once

#include <optional>
#include <string>
#include <vector>

#include "system/path.hpp"

namespace bml {

// Finds and extracts the one table or spatial layer in a zip file.
class Archive {
 public:
  // If the zip holds several tables, `layer` says which to take.
  Archive(const Path& file, const std::optional<std::string>& layer);
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;
  ~Archive();

  const Path& member() const { return member_; }
  // Whether `layer` named a file in the zip, in which case it does not also name a layer within that file.
  bool is_named() const { return is_named_; }
  // Returns the name for messages, such as "sales.zip/sales.shp".
  std::string source() const;

  std::string text_bytes() const;
  // Unpacks the member with its companions, such as a .dbf, into a temporary folder that lasts as long as this does.
  Path unpack();

 private:
  std::string bytes_of(const std::string& member, bool is_text) const;

  Path file_;
  std::vector<std::string> members_;
  Path member_;
  bool is_named_ = false;
  Path folder_;
};

}  // namespace bml
