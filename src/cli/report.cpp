#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/publish.hpp"
#include "io/stored_results.hpp"
#include "report/page.hpp"

namespace bml {

void report_command(const Arguments& arguments) {
  Console console("report", arguments);
  const Json summary = read_stored(arguments.input, summary_file_name);
  const Json plot_data = read_stored(arguments.input, plot_data_file_name);
  const Inputs inputs;
  ResultFolder folder(arguments.out.empty() ? arguments.input : arguments.out, {report_file_name}, inputs);
  if (const auto other = folder.path() / summary_file_name;
      exists(other) && !equivalent(folder.path(), arguments.input))
    fail("{} holds the results of another run. Choose another --out.", shown(folder.path()));
  refusing_damage(arguments.input, [&] { stage_report(folder, summary, plot_data); });
  folder.amend(console.record().finish(inputs));
  console.note("Wrote " + shown(folder.path() / report_file_name));
}

}  // namespace bml
