#pragma once

#include "prepare/dataset.hpp"

namespace bml {

// Warns of columns that the model may misread, such as -999 for missing or levels that differ only in case. The table
// must also hold the formula's factors as labels. `text_fields` are the columns that the file types as text.
void add_column_warnings(Dataset& dataset, const std::vector<std::string>& text_fields);

}  // namespace bml
