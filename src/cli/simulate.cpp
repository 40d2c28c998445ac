#include "cli/commands.hpp"
#include "cli/configs.hpp"
#include "cli/console.hpp"
#include "core/wording.hpp"
#include "io/study_files.hpp"
#include "io/study_input.hpp"

namespace bml {

void simulate_command(const Arguments& arguments) {
  Console console("simulate", arguments);
  const StudyConfig config = study_config_of(ConfigFile(arguments.input, arguments.overrides), console);
  if (arguments.scenario > config.scenarios.size()) {
    fail("--scenario is {}, but {} has {}.", arguments.scenario, arguments.input,
         counted(config.scenarios.size(), "scenario"));
  }
  Inputs inputs;
  const StudyInput input = read_study_input(config, inputs);
  std::error_code absent;
  if (inputs.includes(arguments.out) || std::filesystem::equivalent(arguments.out, arguments.input, absent)) {
    fail("{} is an input of this run, and would be replaced. Choose another --out.", arguments.out);
  }
  if (std::filesystem::is_directory(arguments.out))
    fail("{} is a folder. Give --out the name of a CSV file.", arguments.out);

  const Scenario& scenario = input.scenarios[arguments.scenario - 1];
  const SimulatedData data = simulate_data(scenario, arguments.replication);
  const auto& given = scenario.design.layout.given;
  write_whole_file(arguments.out,
                   [&](OutputFile& file) { write_simulated_data(file, data, given ? &given->ids : nullptr); });
  console.warn(input.warnings);
  console.note(fmt::format("Wrote {} to {}", counted(data.response.size(), "row"), arguments.out));
}

}  // namespace bml
