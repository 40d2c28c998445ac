#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "read/inputs.hpp"

namespace bml {

// What a weights file says, before its ids are joined to any data.
struct ListedLinks {
  // Positions in `ids`.
  struct Entry {
    std::uint32_t from;
    std::uint32_t to;
    // NaN where the file gives none.
    double value;
    std::size_t line;
  };
  struct Mention {
    std::uint32_t id;
    std::size_t line;
  };

  // In the order of their first mention, and the line of that.
  std::vector<std::string> ids;
  std::vector<std::size_t> first_lines;
  std::vector<Entry> links;
  // A GAL file's records, which islands have too.
  std::vector<Mention> records;
  // Whether some unit's links differ in weight.
  bool has_values = false;
  // Whether the first link is "0,1", which is also the header that pandas gives to columns without names.
  bool may_start_with_header = false;
};

// A GAL, GWT or KWT file, or a CSV of links.
class WeightsFile {
 public:
  WeightsFile(const std::filesystem::path& path, Inputs& inputs);

  const std::string& source() const { return source_; }
  // What the header states, where it does.
  const std::optional<std::string>& id_column() const { return id_column_; }
  const std::optional<std::size_t>& units() const { return units_; }

  // Tells a CSV's first link from its header.
  using IdTest = std::function<bool(const std::string& text)>;
  // Refuses what the format does not allow.
  ListedLinks read(const IdTest& is_id) const;

 private:
  enum class Format { gal, gwt, csv };

  void read_header();
  ListedLinks read_gal() const;
  ListedLinks read_gwt() const;
  ListedLinks read_csv(const IdTest& is_id) const;

  std::string source_;
  // Held by the Inputs.
  const std::string& text_;
  Format format_ = Format::csv;
  bool has_header_ = false;
  std::optional<std::string> id_column_;
  std::optional<std::size_t> units_;
};

}  // namespace bml
