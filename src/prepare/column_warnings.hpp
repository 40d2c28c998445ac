#pragma once

#include "prepare/dataset.hpp"
#include "read/data_source.hpp"

namespace bml {

// Doubts the columns that the model may misread, such as one with -999 for missing, and keeps the spelling of factors
// whose codes would merge as numbers. The table must also hold the formula's factors as labels.
void screen_columns(Dataset& dataset, const DataSource& source, const DataConfig& config);

// Does the same for new rows. These may be few, so their codes for missing are found beside the fitted values. Such a
// code becomes a missing value, since no prediction that far out could hold.
void screen_new_columns(Dataset& dataset, const Dataset& fitted, const TableSource& file, const DataConfig& config);

}  // namespace bml
