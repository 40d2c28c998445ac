#pragma once

#include "formula/row_selection.hpp"
#include "read/table_source.hpp"
#include "screen/column_roles.hpp"
#include "screen/findings.hpp"

// Checks that the rows in use are the ones that the user meant.
namespace bml {

// Says which texts the filter looks for in vain, or is empty.
std::string unmatched_filter_message(const FilterRemarks& remarks);

// Doubts a filter that misspells a text, or compares dates that can be read in two ways. `table` has all rows.
void screen_filter(const Expression& filter, const FilterRemarks& remarks, const Table& table, Findings& findings);

// Doubts a last row that is named like a total, if it is among the rows of `table`.
void screen_last_row(const TableSource& file, std::uint32_t last_line, const Table& table,
                     const std::optional<Expression>& filter, Findings& findings);

// Returns the unit and time columns if the rows of `table` look like a panel of several periods.
std::optional<PanelColumns> apparent_panel(const TableSource& file, const Table& table,
                                           const std::optional<std::string>& period_column);

}  // namespace bml
