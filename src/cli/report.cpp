#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "core/fail.hpp"
#include "page/pages.hpp"
#include "store/result_folder.hpp"
#include "store/run_record.hpp"
#include "store/stored_results.hpp"

namespace bml {

void report_command(const Arguments& arguments) {
  Console console(arguments);
  RunRecord record("report");
  const Json summary = read_stored(arguments.input, summary_file_name);
  const Json plot_data = read_stored(arguments.input, plot_data_file_name);
  console.warn(outdated_result_warnings(summary, arguments.input));
  const Inputs inputs;
  ResultFolder folder(arguments.out.empty() ? arguments.input : arguments.out, {report_file_name}, inputs);
  if (const auto other = folder.path() / summary_file_name;
      exists(other) && !equivalent(folder.path(), arguments.input))
    fail("{} holds the results of another run. Choose another --out.", shown(folder.path()));
  refusing_damage(arguments.input, [&] { folder.stage_texts(report_of(summary, plot_data)); });
  folder.amend(record.finish(inputs));
  console.note("Wrote " + shown(folder.path() / report_file_name));
}

}  // namespace bml
