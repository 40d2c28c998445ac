#pragma once

#include <functional>
#include <string_view>

#include "csv/header.hpp"

namespace bml {

struct Footer {
  // The number of rows at the end that are totals or notes rather than data.
  std::size_t rows = 0;
  // Whether the last row kept as data is labelled like a total, and so may belong to the footer too.
  bool may_be_longer = false;
};

// Returns the text from the start of a row on. The view is valid until the next call.
using TextFromRow = std::function<std::string_view(std::size_t row)>;

Footer find_footer(const TextFromRow& text_from, const Header& header, std::size_t all_rows);

}  // namespace bml
