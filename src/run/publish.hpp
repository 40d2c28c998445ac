#pragma once

#include "analysis/analyze.hpp"
#include "config/study_config.hpp"
#include "prepare/fit_input.hpp"
#include "run/call.hpp"
#include "scenarios/study_input.hpp"
#include "store/result_folder.hpp"
#include "study/work_queue.hpp"
#include "typeset/text_table.hpp"

// The last step of a command: write the files if there is a folder, and fill in the response.
namespace bml {

// The files that will be written, apart from the plots.
std::vector<std::string> fit_file_names(const FitConfig& config, const FitInput& input);
std::vector<std::string> study_file_names(const StudyConfig& config);

void publish_fit(Call& call, ResultFolder* folder, const Inputs& inputs, const FitConfig& config, const FitInput& input,
                 const Analysis& analysis);

void publish_study(Call& call, ResultFolder* folder, const Inputs& inputs, const StudyConfig& config,
                   const StudyInput& input, std::vector<ScenarioResults> results);

// The text of a command, in the request's style.
void show_tables(Call& call, const std::vector<TextTable>& tables);
void pass_on_warnings(Call& call, const Json& summary);
// Of a fit's headline.
std::vector<std::string> coefficients_of(const Json& summary);

}  // namespace bml
