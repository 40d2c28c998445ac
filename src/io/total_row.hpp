#pragma once

#include <span>
#include <string_view>

namespace bml {

// Whether the last of the rows that start at these places is a spreadsheet's totals.
bool ends_with_totals(std::string_view text, char delimiter, std::span<const std::size_t> starts);

}  // namespace bml
