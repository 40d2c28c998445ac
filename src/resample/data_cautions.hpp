#pragma once

#include "resample/evidence.hpp"
#include "resample/table_hints.hpp"

namespace bml {

// The warnings that the data, the codings and the blocks call for, whatever the estimates are. There are no hints
// without a table.
std::vector<Warning> data_cautions(const Evidence& evidence, const TableHints* hints);

}  // namespace bml
