#pragma once

#include "run/call.hpp"

namespace bml {

void run_fit_command(Call& call);
void run_study_command(Call& call);
void run_check_command(Call& call);
void run_simulate_command(Call& call);
void run_predict_command(Call& call);

// Joins a study's shards in the request's `out`. Only the program has this command.
void run_merge_command(Call& call, const std::vector<std::string>& shard_folders);

}  // namespace bml
