#pragma once

#include "input/config_file.hpp"
#include "run/call.hpp"

namespace bml {

void run_fit_command(Call& call);
void run_study_command(Call& call);
void run_check_command(Call& call);
void run_simulate_command(Call& call);
void run_predict_command(Call& call);
void run_merge_command(Call& call);
void run_report_command(Call& call);
void run_load_command(Call& call);
void run_save_command(Call& call);
void run_select_command(Call& call);
void run_link_command(Call& call);
void run_placebo_command(Call& call);

// Runs the study of another config than the request's.
void run_study_of(Call& call, const std::function<ConfigFile()>& config_file);

}  // namespace bml
