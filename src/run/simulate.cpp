#include "core/limits.hpp"
#include "core/wording.hpp"
#include "run/commands.hpp"
#include "run/request_inputs.hpp"
#include "run/result_columns.hpp"
#include "store/output_file.hpp"
#include "summary/csv_writer.hpp"
#include "summary/study_result_tables.hpp"

namespace bml {
namespace {

void require_place_for_data(const Request& request, const Inputs& inputs) {
  std::error_code absent;
  if (inputs.includes(request.out) || std::filesystem::equivalent(request.out, request.config_file, absent))
    fail("{} is an input of this run, and would be replaced. Choose another --out.", request.out);
  if (std::filesystem::is_directory(request.out))
    fail("{} is a folder. Give --out the name of a CSV file.", request.out);
}

}  // namespace

void run_simulate_command(Call& call) {
  const Request& request = call.request();
  const ConfigFile file = config_file_of(request);
  const StudyConfig config = study_config_of(file, call);
  if (request.scenario == 0 || request.replication == 0 || request.replication > limits::replications)
    fail("the scenario and the replication count from 1, the latter up to {}.", grouped(limits::replications));
  if (request.scenario > config.scenarios.size()) {
    fail("--scenario is {}, but {} has {}.", request.scenario,
         request.config_file.empty() ? "the config" : request.config_file,
         counted(config.scenarios.size(), "scenario"));
  }
  Inputs inputs = inputs_of(request, file);
  const StudyInput input = read_study_input(config, inputs);
  warn_of_unused_loans(file, inputs, call);
  if (!request.out.empty()) require_place_for_data(request, inputs);

  const Scenario& scenario = input.scenarios[request.scenario - 1];
  const SimulatedData data = simulate_data(scenario, request.replication);
  const auto& given = scenario.design.layout.given;
  const ResultTable table = simulated_table(data, given ? &given->ids : nullptr);
  if (request.returns_results) call.response().tables[table.name] = columns_of(table);
  call.warn(input.warnings);
  if (request.out.empty()) return;
  write_whole_file(request.out, [&](OutputFile& output) {
    CsvWriter([&](std::string_view text) { output.write(text); }).write(table);
  });
  call.note(fmt::format("Wrote {} to {}", counted(data.response.size(), "row"), request.out));
}

}  // namespace bml
