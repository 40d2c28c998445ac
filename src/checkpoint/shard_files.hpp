#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "prepare/study_input.hpp"
#include "study/work_queue.hpp"
#include "summary/file_names.hpp"

namespace bml {

// Reads "I/N", or "slurm" for the task of a job array.
Shard parse_shard(const std::string& text);

// Refuses a folder whose results this shard would replace: those of a whole study, or of another shard.
void require_place_for(Shard shard, const std::filesystem::path& folder);

// The mark of a finished shard, with what a merge needs to know of the inputs, which it need not have.
Json shard_json(Shard shard, const StudyInput& input);

struct MergedShards {
  StudyConfig config;
  StudyInput input;
  // Whole, unless work that an earlier release saved must be done again. `input` then has all that this needs.
  std::vector<ScenarioResults> results;
  // Of the saved work, and not of the study.
  std::vector<Warning> warnings;
  std::vector<std::string> notes{};
  // Whether all the results are those of an earlier release, unchecked for lack of the inputs.
  bool is_outdated = false;
};

// Refuses shards that are missing, repeated, unfinished or from another study, and says which.
MergedShards merge_shards(const std::vector<std::string>& folders, Inputs& inputs);

}  // namespace bml
