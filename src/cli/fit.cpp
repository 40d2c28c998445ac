#include <cmath>

#include "cli/commands.hpp"
#include "cli/configs.hpp"
#include "cli/console.hpp"
#include "cli/publish.hpp"
#include "io/fit_files.hpp"

namespace bml {

void fit_command(const Arguments& arguments) {
  Console console("fit", arguments);
  const FitConfig config = fit_config_of(ConfigFile(arguments.input, arguments.overrides), console);
  Inputs inputs;
  const FitInput input = read_fit_input(config, inputs, console.progress());
  for (const std::string& note : input.notes) console.note(note);
  ResultFolder folder(arguments.result_folder(), with_report(fit_file_names(config)), inputs);
  folder.require_kind("fit");

  Analysis analysis = [&] {
    try {
      return analyze_and_illustrate(input.frame, input.graph, input.options, {input.period_column});
    } catch (const InputError&) {
      // Dropped rows or islands are often the cause.
      console.warn(input.warnings);
      throw;
    }
  }();
  Result& result = analysis.result;
  result.warnings.insert(result.warnings.begin(), input.warnings.begin(), input.warnings.end());
  if (std::isnan(result.methods[result.headline].terms[0].estimate)) {
    console.warn(result.warnings);
    fail("no method has an estimate. The warnings above say why, and what to change.");
  }

  publish_fit(console, folder, inputs, config, input, analysis);
}

}  // namespace bml
