#pragma once

#include "prepare/dataset.hpp"
#include "read/data_source.hpp"

namespace bml {

// Doubts the columns that the model may misread, such as one with -999 for missing, and keeps the spelling of factors
// whose codes would merge as numbers. The table must also hold the formula's factors as labels.
void screen_columns(Dataset& dataset, const DataSource& source, const DataConfig& config);

}  // namespace bml
