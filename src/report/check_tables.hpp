#pragma once

#include "config/json.hpp"
#include "typeset/text_table.hpp"

// The tables of the checks that a fit makes on request, or for instruments. One that does not apply has no rows.
namespace bml {

// The instruments' slopes, by estimator.
TextTable first_stage_table(const Json& summary);
TextTable conley_table(const Json& summary);
TextTable unit_roots_table(const Json& summary);

}  // namespace bml
