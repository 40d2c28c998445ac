#pragma once

#include <functional>
#include <optional>
#include <string>

#include "table/table.hpp"

namespace bml {

// Gives a row's text, or nothing where it is missing. Each task works on its own copy.
using TextOfRow = std::function<std::optional<std::string>(std::size_t row)>;

// Codes the texts in parallel, also where all of them differ, as ids do. The levels are in the order of their bytes.
Column text_column(std::size_t rows, const TextOfRow& text_of);

}  // namespace bml
