#pragma once

#include <span>
#include <string_view>

#include "read/header.hpp"

namespace bml {

struct Footer {
  // How many rows at the end are no data, but totals and notes.
  std::size_t rows = 0;
  // Whether the last row that is kept is named like a total.
  bool may_be_longer = false;
};

// Among the rows that start at these places.
Footer find_footer(std::string_view text, const Header& header, std::span<const std::size_t> starts);

}  // namespace bml
