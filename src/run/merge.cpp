#include "checkpoint/checkpoint.hpp"
#include "checkpoint/shard_files.hpp"
#include "core/fail.hpp"
#include "run/commands.hpp"
#include "run/publish.hpp"
#include "study/run.hpp"

namespace bml {

void run_merge_command(Call& call) {
  const Request& request = call.request();
  if (request.folders.empty() || request.out.empty()) fail("a request to merge takes the shards' folders, and out.");
  Inputs inputs;
  MergedShards merged = merge_shards(request.folders, inputs);
  for (const std::string& note : merged.notes) call.note(note);
  call.warn(merged.warnings);
  if (inputs.includes(checkpoint_log(request.out)))
    fail("{} is one of the shards. Choose another " BML_OPTION("--out") ".", request.out);
  ResultFolder folder(request.out, study_file_names(merged.config), inputs);
  folder.require_kind("study");

  // The merged folder gets a checkpoint of its own, so that `bml study` can extend it.
  Checkpoint checkpoint(folder.path(), merged.input, request.force);
  if (!merged.is_outdated) {
    const std::vector<Scenario>& scenarios = merged.input.scenarios;
    const PartScenarios parts(scenarios, checkpoint.parts());
    std::vector<ScenarioResults> results = split_into_parts(scenarios, checkpoint.parts(), std::move(merged.results));
    hand_over_missing(results, checkpoint.results(), checkpoint.observer({}));
    hand_over_missing(checkpoint.results(), results, loader_into(results));
    LocalQueue queue(parts.all(), results, checkpoint.observer(call.progress()));
    run_study(parts.all(), queue);
    checkpoint.sync();
    merged.results = join_parts(scenarios, checkpoint.parts(), std::move(results));
  }
  publish_study(call, &folder, inputs, merged.config, merged.input, std::move(merged.results));
}

}  // namespace bml
