#pragma once

#include "study/run.hpp"
#include "summary/result_table.hpp"
#include "summary/study_summary.hpp"

namespace bml {

// Neither the results nor the summary is read until the tables' rows are written.
std::vector<ResultTable> study_result_tables(const StudyConfig& config, const std::vector<ScenarioResults>& results,
                                             const StudySummary& summary);

// id,east,north,x1,...,y. Without ids, rows are numbered from 1.
ResultTable simulated_table(const SimulatedData& data, const Column* ids);

}  // namespace bml
