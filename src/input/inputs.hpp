#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "bml/graph.hpp"
#include "bml/table_view.hpp"
#include "system/path.hpp"

namespace bml {

// Reads a whole file. Refuses one that is missing, unreadable or larger than `most_bytes`.
std::string read_bytes(const Path& path, std::size_t most_bytes = std::string::npos);

// Decompresses the bytes if they are gzip, and converts them to UTF-8.
std::string unpacked_text(std::string bytes, const std::string& source, const std::optional<std::string>& encoding);

// Formats a path for messages: relative to the working directory if it lies below it.
std::string shown(const Path& path);

[[noreturn]] void refuse_to_read(const Path& path, const std::system_error& error);

// Runs a step that reads the file, and words the system's refusal.
template <class Step>
auto reading(const Path& path, Step step) {
  try {
    return step();
  } catch (const std::system_error& error) {
    refuse_to_read(path, error);
  }
}

// Takes the folders off a path that shown() gave, for notes, which go into results.
inline std::string without_folder(const std::string& source) { return Path(source).filename(); }

struct LentLinks {
  std::span<const Link> links;
  // Holds one weight for each link, or is empty.
  std::span<const double> values{};
};

// Calls `use` with the links as a table with the columns `first`, `second` and, if they have weights, `value`.
void with_link_table(const LentLinks& lent, const std::function<void(const TableView&)>& use);

// A caller such as R or Python can "lend" tables and links in memory. Each is keyed by the file path it stands for.
struct Loans {
  std::map<Path, const TableView*> tables;
  std::map<Path, LentLinks> links;
  // See Request::read_sheet.
  std::function<std::string(const std::string& path, const std::string& sheet)> read_sheet{};
};

// Reads a run's input files, and remembers the checksum of each.
class Inputs {
 public:
  Inputs() = default;
  explicit Inputs(Loans loans) : loans_(std::move(loans)) {}

  // These return the in-memory data that stands for a file, if any. A packed table (.bml) is loaded and counts as lent.
  const TableView* lent_table(const Path& path);
  std::optional<LentLinks> lent_links(const Path& path);
  bool has_lent_links(const Path& path) const { return loans_.links.contains(path); }
  // Returns a workbook's sheet as CSV, if the file is one and the caller opens those itself.
  std::optional<std::string> lent_sheet(const Path& path, const std::string& sheet) const;
  // Asks the caller that lent a table to convert the columns with these names, which it may do only on demand.
  void fetch(const Path& path, const std::vector<std::string>& names);
  // Reduces a lent table to the columns at these positions, so that unused columns cannot change its checksum.
  void narrow(const Path& path, const std::set<std::size_t>& positions);

  std::string bytes(const Path& path);
  std::string text(const Path& path, const std::optional<std::string>& encoding = {});

  // Like text(), but caches the result, for a file that is needed more than once.
  const std::string& kept_text(const Path& path);

  // Records the checksum of a file that was read without this class.
  void set_checksum(const Path& path, std::string sum) { checksums_[path] = std::move(sum); }

  // Folds a companion file, such as a shapefile's .dbf, into the checksum of one already read.
  void add_part(const Path& whole, const Path& part);

  // Whether the file has been read, under any name.
  bool includes(const Path& path) const;
  const std::map<Path, std::string>& checksums() const;
  // Returns a file's checksum, and reads the file first if necessary.
  std::string checksum_of(const Path& path);

 private:
  Loans loans_;
  // Keeps alive the data in `loans_` that bml itself allocated, such as unpacked tables.
  std::vector<std::shared_ptr<const void>> storage_;
  // The checksum of a lent table stays empty until it is asked for.
  mutable std::map<Path, std::string> checksums_;
  std::map<Path, std::string> kept_;
};

}  // namespace bml
