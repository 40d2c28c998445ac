#pragma once

#include <vector>

#include "config/json.hpp"
#include "report/text_table.hpp"

// A study's tables, from its summary. Any of them may have no rows.
namespace bml {

// The values of the case and of each varied key.
TextTable design_table(const Json& summary);
TextTable scenarios_table(const Json& summary);
// The main measures, one table a scenario.
std::vector<TextTable> performance_tables(const Json& summary);
TextTable rejections_table(const Json& summary);
TextTable consistency_table(const Json& summary);
TextTable failures_table(const Json& summary);

// What `bml study` prints: performance, rejections and consistency.
std::vector<TextTable> study_tables(const Json& summary);

// Of its intervals and tests.
double scenario_level(const Json& scenario);

// The case and the varied values of a scenario or a group of them, in short: "heavy tails, lambda 0.5".
std::string brief_label(const Json& row, const Json& summary);

}  // namespace bml
