#include <cmath>

#include "bml/bml.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "core/progress.hpp"
#include "io/config_file.hpp"
#include "io/fit_files.hpp"
#include "io/fit_summary.hpp"
#include "report/fit_report.hpp"

namespace bml {

void fit_command(const Arguments& arguments) {
  Console console("fit", arguments.quiet);
  const FitConfig config = ConfigFile(arguments.input, arguments.overrides).read(read_fit_config);
  console.warn_of_unused_keys(config.unused_keys);
  Inputs inputs;
  const FitInput input = read_fit_input(config, inputs, console.progress());
  for (const std::string& note : input.notes) console.note(note);
  ResultFolder folder(arguments.result_folder(), fit_file_names(config), inputs);

  Result result = [&] {
    try {
      return analyze(input.frame, input.graph, input.options);
    } catch (const InputError&) {
      // Dropped rows or islands are often the cause.
      console.warn(input.warnings);
      throw;
    }
  }();
  result.warnings.insert(result.warnings.begin(), input.warnings.begin(), input.warnings.end());
  if (std::isnan(result.methods[result.headline].terms[0].estimate)) {
    console.warn(result.warnings);
    fail("no method has an estimate. The warnings above say why, and what to change.");
  }

  announce(console.progress(), "writing");
  const Json summary = fit_summary(config, input, result);
  stage_fit_files(folder, config, input, result, summary);
  folder.commit(console.record().finish(inputs));
  console.print(fit_report(summary));
  console.warn(result.warnings);
  console.note("Results are in " + shown(folder.path()));
}

}  // namespace bml
