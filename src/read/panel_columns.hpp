#pragma once

#include "read/table_source.hpp"

namespace bml {

// Looks for a panel's unit and time: two columns that together identify each row, with most units seen in most periods.
// The time column is `period`, or one with a name such as "year".
std::optional<PanelColumns> find_panel_columns(const TableSource& file, const std::optional<std::string>& period);

}  // namespace bml
