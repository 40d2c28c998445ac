#include "cli/commands.hpp"
#include "cli/publish.hpp"
#include "core/fail.hpp"
#include "io/checkpoint.hpp"
#include "io/shard_files.hpp"
#include "io/study_files.hpp"

namespace bml {

void merge_command(const Arguments& arguments) {
  Console console("merge", arguments);
  Inputs inputs;
  const MergedShards merged = merge_shards(arguments.folders, inputs);
  console.warn(merged.warnings);
  if (inputs.includes(checkpoint_log(arguments.out)))
    fail("{} is one of the shards. Choose another --out.", arguments.out);
  ResultFolder folder(arguments.out, with_report(study_file_names()), inputs);
  folder.require_kind("study");

  // The merged folder gets a checkpoint of its own, so that `bml study` can extend it.
  Checkpoint checkpoint(folder.path(), merged.input, arguments.force);
  const StudyObserver saver = checkpoint.observer({});
  for (std::size_t scenario = 0; scenario < merged.results.size(); ++scenario) {
    const ScenarioResults& known = checkpoint.results()[scenario];
    if (!known.facts) saver.on_facts(scenario, *merged.results[scenario].facts);
    for (std::size_t index = 0; index < known.replications.size(); ++index) {
      if (known.replications[index].outcomes.empty())
        saver.on_replication(scenario, index + 1, merged.results[scenario].replications[index]);
    }
  }
  checkpoint.sync();
  publish_study(console, folder, inputs, merged.config, merged.input, merged.results);
}

}  // namespace bml
