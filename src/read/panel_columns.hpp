#pragma once

#include "read/table_source.hpp"

namespace bml {

// Two columns that tell all rows apart as a panel's unit and time do, with most units in most periods. The time is
// `period`, or a column that is named like one.
std::optional<PanelColumns> find_panel_columns(const TableSource& file, const std::optional<std::string>& period);

}  // namespace bml
