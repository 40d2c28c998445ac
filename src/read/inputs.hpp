#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "bml/graph.hpp"
#include "bml/table_view.hpp"

namespace bml {

// A file's bytes. Refuses one that is missing, unreadable or larger than `most_bytes`.
std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes = std::string::npos);

// Unpacked if it is gzip, and as UTF-8.
std::string unpacked_text(std::string bytes, const std::string& source, const std::optional<std::string>& encoding);

// A path as messages show it: from the working directory where it lies below it.
std::string shown(const std::filesystem::path& path);

// What a caller lends in place of files, by the paths of those.
struct Loans {
  std::map<std::filesystem::path, const TableView*> tables;
  std::map<std::filesystem::path, std::span<const Link>> links;
  // Only a result folder and a study's summary have a use for them.
  bool needs_checksums = true;
};

// Reads a run's input files, and remembers the checksum of each.
class Inputs {
 public:
  Inputs() = default;
  explicit Inputs(Loans loans) : loans_(std::move(loans)) {}

  // What stands in for a file, if anything does.
  const TableView* lent_table(const std::filesystem::path& path);
  std::optional<std::span<const Link>> lent_links(const std::filesystem::path& path);

  std::string bytes(const std::filesystem::path& path);
  std::string text(const std::filesystem::path& path, const std::optional<std::string>& encoding = {});

  // The same for a file that is needed more than once, and is read only the first time.
  const std::string& kept_text(const std::filesystem::path& path);

  // Folds a companion file, such as a shapefile's .dbf, into the checksum of one already read.
  void add_part(const std::filesystem::path& whole, const std::filesystem::path& part);

  // Whether the file has been read, under any name.
  bool includes(const std::filesystem::path& path) const;
  const std::map<std::filesystem::path, std::string>& checksums() const { return checksums_; }

 private:
  Loans loans_;
  std::map<std::filesystem::path, std::string> checksums_;
  std::map<std::filesystem::path, std::string> kept_;
};

}  // namespace bml
