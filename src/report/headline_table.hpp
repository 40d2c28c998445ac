#pragma once

#include "config/json.hpp"
#include "typeset/text_table.hpp"

namespace bml {

// A fit's first table shows the headline method beside the estimators that it should be compared with. It marks the
// terms on which they differ by more than chance.
TextTable headline_table(const Json& summary);

}  // namespace bml
