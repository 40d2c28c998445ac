#pragma once

#include "io/result_folder.hpp"
#include "io/study_summary.hpp"
#include "study/run.hpp"

namespace bml {

// The tables and the config.
std::vector<std::string> study_file_names();

void stage_study_files(ResultFolder& folder, const Json& resolved_config, const std::vector<ScenarioResults>& results,
                       const StudySummary& summary);

// id,east,north,x1,...,y. Without ids, rows are numbered from 1.
void write_simulated_data(OutputFile& file, const SimulatedData& data, const Column* ids);

}  // namespace bml
