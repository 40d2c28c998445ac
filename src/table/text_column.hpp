#pragma once

#include <functional>
#include <optional>
#include <string>

#include "table/table.hpp"

namespace bml {

// Gives a row's text, or nothing where it is missing. Each task works on its own copy.
using TextOfRow = std::function<std::optional<std::string>(std::size_t row)>;

// Builds a text column in parallel, even if all texts differ, as ids do. The levels are sorted by their bytes.
Column text_column(std::size_t rows, const TextOfRow& text_of);

}  // namespace bml
