#include "checkpoint/checkpoint.hpp"
#include "checkpoint/shard_files.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"
#include "run/commands.hpp"
#include "run/publish.hpp"
#include "run/ranks.hpp"
#include "run/request_inputs.hpp"
#include "run/user_calls.hpp"
#include "study/run.hpp"
#include "summary/file_names.hpp"

namespace bml {
namespace {

// A fault of the last scenario should not show only once the others have run.
void check_unstarted(std::span<const Scenario> scenarios, const std::vector<ScenarioResults>& results) {
  // Parts are only ever appended, so those without work come last.
  const auto has_work = [](const ScenarioResults& part) { return finished_replications({&part, 1}) > 0; };
  check_scenario_codings(scenarios.last(std::find_if(results.rbegin(), results.rend(), has_work) - results.rbegin()));
}

void report_resumption(Call& call, const StudyConfig& config, std::size_t replications) {
  if (replications > 0) call.note("Resuming with " + counted(replications, "saved replication") + ".");
  if (replications > 0 && config.scenarios[0].user.any() && !config.resolved["user_code"].contains("version"))
    call.note("Your code has no version label, so bml cannot tell whether it has changed since.");
  call.record().add("resumed_replications", replications);
}

// With the user's code, the caller's thread is kept free for it.
void work_through(Call& call, UserCalls& user, std::span<const Scenario> scenarios, LocalQueue& queue) {
  if (std::ranges::none_of(scenarios, &UserParts::any, &Scenario::user)) return run_study(scenarios, queue);
  call.serve_during([&] { run_study(scenarios, queue, &user); });
}

void study_in_memory(Call& call, UserCalls& user, const Inputs& inputs, const StudyConfig& config,
                     const StudyInput& input) {
  std::vector<ScenarioResults> results = empty_results(input.scenarios);
  check_scenario_codings(input.scenarios);
  LocalQueue queue(input.scenarios, results, {.progress = call.progress()});
  work_through(call, user, input.scenarios, queue);
  publish_study(call, nullptr, inputs, config, input, std::move(results));
}

// `cluster` is null where this is the only process.
void study_in_folder(Call& call, UserCalls& user, const Inputs& inputs, const StudyConfig& config,
                     const StudyInput& input, const std::optional<Shard>& shard, Cluster* cluster) {
  const Request& request = call.request();
  ResultFolder folder(request.out,
                      shard ? std::vector<std::string>{shard_file_name, config_file_name} : study_file_names(config),
                      inputs);
  folder.require_kind("study");
  if (shard && !request.force) require_place_for(*shard, folder.path());
  Checkpoint checkpoint(folder.path(), input, request.force);
  const PartScenarios parts(input.scenarios, checkpoint.parts());
  checkpoint.load_earlier_work(parts.all());
  call.warn(checkpoint.warnings());
  report_resumption(call, config, finished_replications(checkpoint.results()));
  check_unstarted(parts.all(), checkpoint.results());
  call.record().add("ranks", cluster != nullptr ? cluster->size() : 1);
  LocalQueue queue(parts.all(), checkpoint.results(), checkpoint.observer(call.progress()), shard.value_or(Shard{}));
  cluster != nullptr ? lead_ranks(*cluster, input, checkpoint.parts(), queue)
                     : work_through(call, user, parts.all(), queue);
  checkpoint.sync();
  if (!shard) {
    return publish_study(call, &folder, inputs, config, input,
                         join_parts(input.scenarios, checkpoint.parts(), std::move(checkpoint.results())));
  }

  folder.stage_json(shard_file_name, shard_json(*shard, input));
  folder.stage_json(config_file_name, config.resolved);
  folder.commit(call.record().finish(inputs));
  call.note(fmt::format("Shard {} of {} is in {}. Join all of them with " BML_OPTION("bml merge") ".", shard->index,
                        shard->count, shown(folder.path())));
}

void lead_study(Call& call, const std::function<ConfigFile()>& config_file, Cluster* cluster) {
  const Request& request = call.request();
  const auto shard = request.shard.empty() ? std::nullopt : std::optional(parse_shard(request.shard));
  ConfigFile file = config_file();
  declare_user_code(request, file);
  StudyConfig config = study_config_of(file, call);
  Inputs inputs = inputs_of(request, file);
  StudyInput input = read_study_input(config, inputs);
  add_user_truths(call, config, input);
  record_geographic(input, config.resolved);
  UserCalls user(call, config, loans_of(request, file.folder()));
  for (const std::string& note : input.notes) call.note(note);
  warn_of_unused_loans(file, inputs, call);
  request.out.empty() ? study_in_memory(call, user, inputs, config, input)
                      : study_in_folder(call, user, inputs, config, input, shard, cluster);
}

}  // namespace

void run_study_command(Call& call) {
  run_study_of(call, [&] { return config_file_of(call.request()); });
}

void run_study_of(Call& call, const std::function<ConfigFile()>& config_file) {
  const Request& request = call.request();
  const std::unique_ptr<Cluster> cluster = request.joins_ranks ? join_cluster(request.shard) : nullptr;
  if (!cluster || cluster->rank() == 0) {
    lead_study(call, config_file, cluster.get());
  } else {
    follow_rank_zero(*cluster, [&] {
      const ConfigFile file = config_file();
      Inputs inputs = inputs_of(request, file);
      return read_study_input(file.read(read_study_config), inputs);
    });
  }
  if (cluster) cluster->leave();
}

}  // namespace bml
