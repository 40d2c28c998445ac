#pragma once

#include <functional>
#include <string_view>

#include "csv/header.hpp"

namespace bml {

struct Footer {
  // How many rows at the end are no data, but totals and notes.
  std::size_t rows = 0;
  // Whether the last row that is kept is named like a total.
  bool may_be_longer = false;
};

// The text from the start of a row on. It lasts until the next call.
using TextFromRow = std::function<std::string_view(std::size_t row)>;

Footer find_footer(const TextFromRow& text_from, const Header& header, std::size_t all_rows);

}  // namespace bml
