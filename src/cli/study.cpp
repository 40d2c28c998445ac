#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "core/progress.hpp"
#include "core/wording.hpp"
#include "io/checkpoint.hpp"
#include "io/checkpoint_records.hpp"
#include "io/config_file.hpp"
#include "io/study_files.hpp"
#include "io/study_summary.hpp"
#include "report/study_report.hpp"

namespace bml {

void study_command(const Arguments& arguments) {
  Console console("study", arguments.quiet);
  const StudyConfig config = ConfigFile(arguments.input, arguments.overrides).read(read_study_config);
  console.warn_of_unused_keys(config.unused_keys);
  Inputs inputs;
  const StudyInput input = read_study_input(config, inputs);
  ResultFolder folder(arguments.result_folder(), study_file_names(), inputs);

  Checkpoint checkpoint(folder.path(), input, arguments.force);
  if (checkpoint.damaged_bytes() > 0) {
    console.warn({{"damaged_checkpoint",
                   fmt::format("The checkpoint has {} that fail their checksum. Any work that they held is done again.",
                               counted(checkpoint.damaged_bytes(), "byte"))}});
  }
  if (checkpoint.loaded_replications() > 0)
    console.note("Resuming with " + counted(checkpoint.loaded_replications(), "saved replication") + ".");
  console.record().add("resumed_replications", checkpoint.loaded_replications());
  run_study(input.scenarios, checkpoint.results(),
            {[&](std::size_t scenario, const ScenarioFacts& facts) { checkpoint.save(facts_record(scenario, facts)); },
             [&](std::size_t scenario, std::size_t number, const Replication& replication) {
               checkpoint.save(replication_record(scenario, number, replication));
             },
             console.progress()});

  announce(console.progress(), "writing");
  const Json summary = study_summary(config, input, checkpoint.results());
  stage_study_files(folder, config.resolved, checkpoint.results(), summary);
  folder.commit(console.record().finish(inputs));
  console.print(study_report(summary));
  for (const Json& message : summary["warnings"]) console.warn({{"", message}});
  console.note("Results are in " + shown(folder.path()));
}

}  // namespace bml
