#include <algorithm>

#include "analysis/model_check.hpp"
#include "analysis/option_checks.hpp"
#include "coding/codings.hpp"
#include "core/machine.hpp"
#include "core/wording.hpp"
#include "plan/border_pairs.hpp"
#include "prepare/settled_input.hpp"
#include "run/commands.hpp"
#include "run/request_inputs.hpp"
#include "scenarios/study_input.hpp"
#include "space/panel.hpp"
#include "study/run.hpp"
#include "typeset/text_table.hpp"

namespace bml {
namespace {

void show_plan(Call& call, const Json& resolved, std::vector<std::vector<std::string>> rows, double bytes) {
  rows.push_back(
      {"memory", fmt::format("about {} of the {} available", byte_size(bytes), byte_size(available_memory()))});
  call.response().summary = json_text(resolved);
  call.show(call.response().summary + "\n" + plain_text({"", {}, std::move(rows), 2}));
}

std::string codings_text(const CodingOptions& codings, const CodingSize& size) {
  const auto* share = std::get_if<Share>(&size);
  const auto* exactly = std::get_if<Exactly>(&size);
  const std::string each = exactly != nullptr ? counted(exactly->pairs, codings.group_size > 2 ? "group" : "pair")
                           : share != nullptr ? fmt::format("a share {} of maximal", share->value)
                                              : "unthinned";
  const std::string count = codings.scheme == Scheme::all ? "all" : grouped(planned_count(codings));
  return fmt::format("{} by the scheme {}, each {}{}", count, name(codings.scheme), each,
                     codings.group_size > 2 ? fmt::format(", with {} rows a group", codings.group_size) : "");
}

void check_fit(Call& call, const ConfigFile& file) {
  FitConfig config = fit_config_of(file, call);
  Inputs inputs = inputs_of(call.request(), file);
  const FitInput input = read_settled_input(file, config, inputs, call.progress());
  for (const std::string& note : input.notes) call.note(note);
  warn_of_unused_loans(file, inputs, call);
  call.warn(input.warnings);
  const Options& options = input.options;
  const std::vector<std::string> terms = check_model(input.frame, input.graph, options);

  const std::size_t rows = input.graph.size();
  const double bytes = check_options(options, input.graph, terms.size());
  const Panel* panel = Space::of(input.graph).panel.get();
  const Graph& units = panel != nullptr ? panel->units : input.graph;
  std::vector<std::vector<std::string>> plan{
      {"rows", fmt::format("{} used of {}", grouped(rows), grouped(input.rows_read))},
      {"columns", fmt::format("{}: {}", grouped(terms.size()), listed(terms))},
      {"graph", fmt::format("{}, {}", counted(units.edge_count(), "edge"), counted(units.islands().size(), "island"))}};
  if (input.frame.regions.empty()) {
    plan.push_back(
        {"codings", codings_text(options.codings, resolve_size(options.codings, units.size(), terms.size()))});
    plan.push_back({"blocks", grouped(check_codings(input.graph, options, terms.size()))});
  } else {
    const BorderPairs pairs(input.graph, input.frame.regions);
    plan.push_back(
        {"borders", fmt::format("{}, with {}", grouped(pairs.borders.size()), counted(pairs.links.size(), "pair"))});
  }
  show_plan(call, config.resolved, std::move(plan), bytes);
}

void check_study(Call& call, const ConfigFile& file) {
  StudyConfig config = study_config_of(file, call);
  Inputs inputs = inputs_of(call.request(), file);
  const StudyInput input = read_study_input(config, inputs);
  record_geographic(input, config.resolved);
  for (const std::string& note : input.notes) call.note(note);
  warn_of_unused_loans(file, inputs, call);
  call.warn(input.warnings);
  check_scenario_codings(input.scenarios);
  std::size_t replications = 0;
  std::size_t fits = 0;
  std::size_t largest = 0;
  for (const Scenario& scenario : input.scenarios) {
    check_scenario_model(scenario);
    replications += scenario.replications;
    fits += scenario.replications * planned_count(scenario.options.codings);
    largest = std::max(largest, scenario.design.layout.size);
  }
  show_plan(call, config.resolved,
            {{"scenarios", fmt::format("{}, with up to {}", grouped(input.scenarios.size()), counted(largest, "unit"))},
             {"replications", grouped(replications)},
             {"coding fits", grouped(fits)}},
            study_bytes(input.scenarios));
}

}  // namespace

void run_check_command(Call& call) {
  const ConfigFile file = config_file_of(call.request());
  const Json& document = file.document();
  const bool is_study = !document.contains("data") && (document.contains("design") || document.contains("user_code") ||
                                                       document.contains("cases") || document.contains("vary"));
  is_study ? check_study(call, file) : check_fit(call, file);
}

}  // namespace bml
