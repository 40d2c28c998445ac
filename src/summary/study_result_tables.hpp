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

// Lists every table that a study can write.
const std::vector<TableSpec<StudyResults>>& study_table_specs();

// Gives the tables that this study has. A column for each varied key follows any column `case`.
std::vector<ResultTable> study_result_tables(const StudyResults& study);

// Lays out simulated data as id,east,north,x1,...,y. Without ids, rows are numbered from 1.
ResultTable simulated_table(const SimulatedData& data, const Column* ids);

void write_value(RowWriter& writer, const Json& value);

}  // namespace bml
