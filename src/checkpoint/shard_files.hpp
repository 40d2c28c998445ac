#pragma once

#include <string>
#include <vector>

#include "scenarios/study_input.hpp"
#include "study/work_queue.hpp"
#include "system/path.hpp"

namespace bml {

// Parses "I/N", for share I of a study split N ways, or "slurm", which takes I and N from the job array.
Shard parse_shard(const std::string& text);

// Refuses a folder whose results this shard would replace: those of a whole study, or of another shard.
void require_place_for(Shard shard, const Path& folder);

// Builds the document that marks a shard as finished. It describes the inputs, so that a merge can do without them.
Json shard_json(Shard shard, const StudyInput& input);

struct MergedShards {
  StudyConfig config;
  StudyInput input;
  // These are complete, unless work from an older release must be run again. `input` then has all that the rerun needs.
  std::vector<ScenarioResults> results;
  // These warnings concern the checkpoints rather than the study.
  std::vector<Warning> warnings;
  std::vector<std::string> notes{};
  // Whether all results come from an older release, and could not be checked because the inputs are absent.
  bool is_outdated = false;
};

// Refuses shards that are missing, repeated, unfinished or from another study, and says which.
MergedShards merge_shards(const std::vector<std::string>& folders, Inputs& inputs);

}  // namespace bml
