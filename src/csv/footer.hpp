#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "csv/header.hpp"

namespace bml {

// A last row that is labelled like a total, but whose numbers do not prove it to be one.
struct DoubtfulRow {
  std::size_t column;
  std::string label;
  // Whether the label is a word such as Total alone, and not part of a longer name.
  bool is_bare_word;
};

struct Footer {
  // The number of rows at the end that are totals or notes rather than data.
  std::size_t rows = 0;
  // It is kept as data.
  std::optional<DoubtfulRow> doubtful{};
};

// Returns the text from the start of a row on. The view is valid until the next call.
using TextFromRow = std::function<std::string_view(std::size_t row)>;

Footer find_footer(const TextFromRow& text_from, const Header& header, std::size_t all_rows);

}  // namespace bml
