#include "cli/commands.hpp"
#include "cli/publish.hpp"
#include "core/fail.hpp"
#include "io/checkpoint.hpp"
#include "io/shard_files.hpp"
#include "io/study_files.hpp"
#include "study/run.hpp"

namespace bml {

void merge_command(const Arguments& arguments) {
  Console console("merge", arguments);
  Inputs inputs;
  MergedShards merged = merge_shards(arguments.folders, inputs);
  console.warn(merged.warnings);
  if (inputs.includes(checkpoint_log(arguments.out)))
    fail("{} is one of the shards. Choose another --out.", arguments.out);
  ResultFolder folder(arguments.out, with_report(study_file_names()), inputs);
  folder.require_kind("study");

  // The merged folder gets a checkpoint of its own, so that `bml study` can extend it.
  Checkpoint checkpoint(folder.path(), merged.input, arguments.force);
  if (!merged.is_outdated) {
    hand_over_missing(merged.results, checkpoint.results(), checkpoint.observer({}));
    hand_over_missing(checkpoint.results(), merged.results, loader_into(merged.results));
    Ledger ledger(merged.input.scenarios, merged.results, checkpoint.observer(console.progress()));
    run_study(merged.input.scenarios, ledger);
    checkpoint.sync();
  }
  publish_study(console, folder, inputs, merged.config, merged.input, merged.results);
}

}  // namespace bml
