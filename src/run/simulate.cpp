#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"
#include "run/commands.hpp"
#include "run/request_inputs.hpp"
#include "run/single_table.hpp"
#include "run/user_calls.hpp"
#include "summary/result_columns.hpp"
#include "summary/study_result_tables.hpp"

namespace bml {

void run_simulate_command(Call& call) {
  const Request& request = call.request();
  ConfigFile file = config_file_of(request);
  declare_user_code(request, file);
  const StudyConfig config = study_config_of(file, call);
  if (request.scenario == 0 || request.replication == 0 || request.replication > limits::replications)
    fail("the scenario and the replication count from 1, the latter up to {}.", grouped(limits::replications));
  if (request.scenario > config.scenarios.size()) {
    fail(BML_OPTION("--scenario") " is {}, but {} has {}.", request.scenario,
         request.config_file.empty() ? "the config" : request.config_file,
         counted(config.scenarios.size(), "scenario"));
  }
  Inputs inputs = inputs_of(request, file);
  const StudyInput input = read_study_input(config, inputs);
  warn_of_unused_loans(file, inputs, call);
  if (!request.out.empty()) require_place_for_table(request.out, inputs, request.config_file);

  const Scenario& scenario = input.scenarios[request.scenario - 1];
  if (!scenario.user.estimators.empty()) {
    UserCalls user(call, config, loans_of(request, file.folder()));
    call.serve_during([&] { replay_estimators(scenario, request.replication, user); });
  }
  if (scenario.user.has_generator) {
    const std::vector<ResultColumn> columns = generated_data(call, config, request.scenario, request.replication);
    return deliver_table(call, table_of_columns("data", columns));
  }
  const SimulatedData data = simulate_data(scenario, request.replication);
  const auto& given = scenario.design.layout.given;
  const ResultTable table = simulated_table(data, given ? &given->ids : nullptr);
  call.warn(input.warnings);
  deliver_table(call, table);
  if (request.out.empty()) return;
  call.note(fmt::format("Wrote {} to {}", counted(data.cells.size(), "row"), request.out));
}

}  // namespace bml
