#pragma once

#include <vector>

#include "config/json.hpp"
#include "report/text_table.hpp"

// A fit's tables, from its summary.
namespace bml {

TextTable headline_table(const Json& summary);
// Every method as "estimate (se)", a few columns at a time. There are none for a single method.
std::vector<TextTable> comparison_tables(const Json& summary);
TextTable fit_tests_table(const Json& summary);
TextTable counts_table(const Json& summary);

// All of these: what `bml fit` prints.
std::vector<TextTable> fit_tables(const Json& summary);

}  // namespace bml
