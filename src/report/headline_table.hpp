#pragma once

#include "config/json.hpp"
#include "typeset/text_table.hpp"

namespace bml {

// A fit's first table: the headline, and beside it the estimators that it should be held against. It marks the terms
// on which they differ by more than chance.
TextTable headline_table(const Json& summary);

}  // namespace bml
