#include "cli/commands.hpp"
#include "cli/configs.hpp"
#include "cli/publish.hpp"
#include "cli/ranks.hpp"
#include "core/wording.hpp"
#include "io/checkpoint.hpp"
#include "io/config_file.hpp"
#include "io/shard_files.hpp"
#include "io/study_files.hpp"
#include "study/run.hpp"

namespace bml {
namespace {

void report_resumption(Console& console, std::size_t replications) {
  if (replications > 0) console.note("Resuming with " + counted(replications, "saved replication") + ".");
  console.record().add("resumed_replications", replications);
}

// `cluster` is null where this is the only process.
void lead_study(const Arguments& arguments, Cluster* cluster) {
  Console console("study", arguments);
  const bool is_shard = !arguments.shard.empty();
  const Shard shard = is_shard ? parse_shard(arguments.shard) : Shard{};
  const StudyConfig config = study_config_of(ConfigFile(arguments.input, arguments.overrides), console);
  Inputs inputs;
  const StudyInput input = read_study_input(config, inputs);
  for (const std::string& note : input.notes) console.note(note);
  std::filesystem::path path = arguments.result_folder();
  if (is_shard && arguments.out.empty()) path /= fmt::format("shard-{}-of-{}", shard.index, shard.count);
  ResultFolder folder(
      path, is_shard ? std::vector<std::string>{shard_file_name, "config.json"} : with_report(study_file_names()),
      inputs);

  folder.require_kind("study");
  if (is_shard && !arguments.force) require_place_for(shard, path);
  Checkpoint checkpoint(folder.path(), input, arguments.force);
  checkpoint.load_earlier_work(input.scenarios);
  console.warn(checkpoint.warnings());
  const std::size_t resumed = finished_replications(checkpoint.results());
  report_resumption(console, resumed);
  // A fault of the last scenario should not show only once the others have run.
  if (resumed == 0) check_scenario_codings(input.scenarios);
  console.record().add("ranks", cluster != nullptr ? cluster->size() : 1);
  Ledger ledger(input.scenarios, checkpoint.results(), checkpoint.observer(console.progress()), shard);
  cluster != nullptr ? lead_ranks(*cluster, input, ledger) : run_study(input.scenarios, ledger);
  checkpoint.sync();
  if (!is_shard) return publish_study(console, folder, inputs, config, input, checkpoint.results());

  folder.stage_json(shard_file_name, shard_json(shard, input));
  folder.stage_json("config.json", config.resolved);
  folder.commit(console.record().finish(inputs));
  console.note(fmt::format("Shard {} of {} is in {}. Join all of them with bml merge.", shard.index, shard.count,
                           shown(folder.path())));
}

}  // namespace

void study_command(const Arguments& arguments) {
  const std::unique_ptr<Cluster> cluster = join_cluster(arguments.shard);
  if (!cluster || cluster->rank() == 0) {
    lead_study(arguments, cluster.get());
  } else {
    follow_rank_zero(*cluster, [&] {
      Inputs inputs;
      return read_study_input(ConfigFile(arguments.input, arguments.overrides).read(read_study_config), inputs);
    });
  }
  if (cluster) cluster->leave();
}

}  // namespace bml
