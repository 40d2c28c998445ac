#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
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

struct LentLinks {
  std::span<const Link> links;
  // In step with them, or empty.
  std::span<const double> values{};
};

// Hands the links over as a table of `first`, `second` and any `value`.
void with_link_table(const LentLinks& lent, const std::function<void(const TableView&)>& use);

// What a caller lends in place of files, by the paths of those.
struct Loans {
  std::map<std::filesystem::path, const TableView*> tables;
  std::map<std::filesystem::path, LentLinks> links;
};

// Reads a run's input files, and remembers the checksum of each.
class Inputs {
 public:
  Inputs() = default;
  explicit Inputs(Loans loans) : loans_(std::move(loans)) {}

  // What stands in for a file, if anything does. A packed table counts as lent.
  const TableView* lent_table(const std::filesystem::path& path);
  std::optional<LentLinks> lent_links(const std::filesystem::path& path);
  bool has_lent_links(const std::filesystem::path& path) const { return loans_.links.contains(path); }
  // Has a lent table's host convert the columns with these names.
  void fetch(const std::filesystem::path& path, const std::vector<std::string>& names);
  // Leaves a lent table only the columns at these positions, so that no other can change its checksum.
  void narrow(const std::filesystem::path& path, const std::set<std::size_t>& positions);

  std::string bytes(const std::filesystem::path& path);
  std::string text(const std::filesystem::path& path, const std::optional<std::string>& encoding = {});

  // The same for a file that is needed more than once, and is read only the first time.
  const std::string& kept_text(const std::filesystem::path& path);

  // Of a file that was read elsewhere.
  void set_checksum(const std::filesystem::path& path, std::string sum) { checksums_[path] = std::move(sum); }

  // Folds a companion file, such as a shapefile's .dbf, into the checksum of one already read.
  void add_part(const std::filesystem::path& whole, const std::filesystem::path& part);

  // Whether the file has been read, under any name.
  bool includes(const std::filesystem::path& path) const;
  const std::map<std::filesystem::path, std::string>& checksums() const;
  // Reads the file if that has not been done.
  std::string checksum_of(const std::filesystem::path& path);

 private:
  Loans loans_;
  // What the loans point to that is not the caller's.
  std::vector<std::shared_ptr<const void>> storage_;
  // That of a lent table is empty until it is asked for.
  mutable std::map<std::filesystem::path, std::string> checksums_;
  std::map<std::filesystem::path, std::string> kept_;
};

}  // namespace bml
