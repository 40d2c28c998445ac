#include "bml/run.hpp"

#include "core/fail.hpp"
#include "run/commands.hpp"

namespace bml {
namespace {

struct CommandSpec {
  const char* name;
  void (*run)(Call&);
};

CommandSpec command_spec(Command command) {
  switch (command) {
    case Command::fit: return {"fit", run_fit_command};
    case Command::study: return {"study", run_study_command};
    case Command::check: return {"check", run_check_command};
    case Command::simulate: return {"simulate", run_simulate_command};
    case Command::predict: return {"predict", run_predict_command};
    case Command::merge: return {"merge", run_merge_command};
    case Command::report: return {"report", run_report_command};
    case Command::load: return {"load", run_load_command};
    case Command::save: return {"save", run_save_command};
    case Command::select: return {"select", run_select_command};
    case Command::link: return {"link", run_link_command};
    case Command::placebo: return {"placebo", run_placebo_command};
  }
  fail("the request's command is none of those in bml::Command. Choose one.");
}

}  // namespace

Response run(const Request& request) {
  const CommandSpec command = command_spec(request.command);
  if (((request.force && request.command != Command::merge) || request.joins_ranks || !request.shard.empty()) &&
      ((request.command != Command::study && request.command != Command::placebo) || request.out.empty()))
    fail("force, shard and joins_ranks are for a study with a result folder. Set out, or leave them unset.");
  Call call(request, command.name);
  call.perform([&] { command.run(call); });
  return std::move(call.response());
}

}  // namespace bml
