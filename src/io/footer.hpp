#pragma once

#include <span>
#include <string_view>

#include "io/header.hpp"

namespace bml {

// How many of the rows that start at these places are no data, but totals and notes at the end.
std::size_t count_footer_rows(std::string_view text, const Header& header, std::span<const std::size_t> starts);

}  // namespace bml
