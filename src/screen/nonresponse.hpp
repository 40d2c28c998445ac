#pragma once

#include <map>
#include <optional>
#include <string>

#include "bml/result.hpp"
#include "config/data_config.hpp"
#include "screen/column_roles.hpp"
#include "table/table.hpp"

namespace bml {

// Gives the finding `missing_code` if the column is used as a number and holds a value that is no point on its scale:
// one with a label such as "Don't know", or a labelled code set apart from the rest. `labels` are the file's, if any.
std::optional<Warning> nonresponse_finding(const Table::Entry& entry, const std::map<double, std::string>& labels,
                                           const DataConfig& config, const ColumnRoles& roles);

}  // namespace bml
