#pragma once

#include "study/run.hpp"
#include "summary/result_table.hpp"
#include "summary/study_summary.hpp"

namespace bml {

struct StudyResults {
  const StudyConfig& config;
  const std::vector<ScenarioResults>& scenarios;
  const StudySummary& summary;
};

// The list of a study's tables.
const std::vector<TableSpec<StudyResults>>& study_table_specs();

// Those that the study has, each with a column for every varied key after any column `case`.
std::vector<ResultTable> study_result_tables(const StudyResults& study);

// id,east,north,x1,...,y. Without ids, rows are numbered from 1.
ResultTable simulated_table(const SimulatedData& data, const Column* ids);

}  // namespace bml
