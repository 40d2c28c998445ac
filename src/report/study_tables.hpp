#pragma once

#include <vector>

#include "report/measures.hpp"
#include "typeset/text_table.hpp"

// A study's tables, from its summary. Any of them may have no rows.
namespace bml {

// The values of the case and of each varied key.
TextTable design_table(const Json& summary);
TextTable scenarios_table(const Json& summary);
// The main measures, one table a scenario.
std::vector<TextTable> performance_tables(const Json& summary, std::span<const TargetPerformance> performance);
// The first slope's coverage, bias and rmse, with one row a scenario.
std::vector<TextTable> overview_tables(const Json& summary, std::span<const TargetPerformance> performance);
// Shows one measure of one term, with a row per scenario and a column per method.
TextTable measure_table(const Json& summary, const Measures& measures, const std::string& measure,
                        const std::string& term);
// Shows the rejection rates of each coefficient whose true value varies.
std::vector<TextTable> power_tables(const Json& summary, std::span<const TargetPerformance> performance);
TextTable rejections_table(const Json& summary);
TextTable consistency_table(const Json& summary);
TextTable failures_table(const Json& summary);

// What `bml study` prints: performance, power, rejections and consistency.
std::vector<TextTable> study_tables(const Json& summary, std::span<const TargetPerformance> performance);

// Gives each scenario's false rejections by slope and method. The summary must be that of a placebo.
std::vector<TextTable> placebo_tables(const Json& summary);

}  // namespace bml
