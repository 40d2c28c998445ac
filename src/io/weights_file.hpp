#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/inputs.hpp"

namespace bml {

// A GAL, GWT or KWT file, or a CSV of links. Only who is linked counts, not the weights.
class WeightsFile {
 public:
  WeightsFile(const std::filesystem::path& path, Inputs& inputs);

  const std::string& source() const { return source_; }
  // What the header states, where it does.
  const std::optional<std::string>& id_column() const { return id_column_; }
  const std::optional<std::size_t>& units() const { return units_; }

  struct Visitor {
    // A GAL record, which an island has too.
    std::function<void(const std::string& id, std::size_t line)> on_unit;
    std::function<void(const std::string& from, const std::string& to, std::size_t line)> on_link;
    // Tells a CSV's first link from its header.
    std::function<bool(const std::string& text)> is_id;
  };

  // Goes through the file, and refuses what its format does not allow.
  void visit(const Visitor& visitor) const;

 private:
  enum class Format { gal, gwt, csv };

  void read_header();
  void visit_gal(const Visitor& visitor) const;
  void visit_gwt(const Visitor& visitor) const;
  void visit_csv(const Visitor& visitor) const;

  std::string source_;
  // Held by the Inputs.
  const std::string& text_;
  Format format_ = Format::csv;
  bool has_header_ = false;
  std::optional<std::string> id_column_;
  std::optional<std::size_t> units_;
};

}  // namespace bml
