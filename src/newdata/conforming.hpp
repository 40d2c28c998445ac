#pragma once

#include "newdata/row_status.hpp"
#include "prepare/dataset.hpp"
#include "read/table_source.hpp"

namespace bml {

// Reads columns of new rows as the fit read those of the same names: with their types, their signs and decimal mark,
// their levels and the labels and order of those, and their spelling of dates. A cell that cannot be read so is made
// missing, and its row gets a status. `statuses` is given one for each row.
Table read_like_fitted(const TableSource& file, const std::vector<ColumnUse>& uses, const Dataset& fitted,
                       std::vector<RowStatus>& statuses);

}  // namespace bml
