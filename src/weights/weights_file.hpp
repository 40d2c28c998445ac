#pragma once

#include "input/inputs.hpp"
#include "weights/listed_links.hpp"

namespace bml {

// Reads a spatial weights file: GAL, GWT, KWT, ArcGIS weights, or a matrix or a list of links in any table.
class WeightsFile {
 public:
  WeightsFile(const Path& path, Inputs& inputs);
  WeightsFile(const WeightsFile&) = delete;
  WeightsFile& operator=(const WeightsFile&) = delete;

  const std::string& source() const { return source_; }
  // Returns the id column that the file's header names, if any.
  const std::optional<std::string>& id_column() const { return id_column_; }

  // Reads the links, and refuses a malformed file. `by_position` ignores a matrix's row and column names.
  ListedLinks read(const IdTest& is_id, bool by_position) const;

 private:
  enum class Format { gal, gwt, swm, dbf, text };

  void read_header();
  ListedLinks read_gal() const;
  ListedLinks read_gwt() const;
  ListedLinks read_csv(const IdTest& is_id) const;

  Path path_;
  Inputs& inputs_;
  std::string source_;
  // The CSV that a workbook or a statistical file comes to.
  std::optional<std::string> cells_;
  // `inputs_` owns this text, or `cells_` does.
  std::string_view text_;
  Format format_ = Format::text;
  bool has_header_ = false;
  std::optional<std::string> id_column_;
  std::optional<std::size_t> units_;
};

}  // namespace bml
