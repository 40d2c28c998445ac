#include "cli/publish.hpp"

#include "core/progress.hpp"
#include "io/fit_files.hpp"
#include "io/fit_plot_data.hpp"
#include "io/fit_summary.hpp"
#include "io/stored_results.hpp"
#include "io/study_files.hpp"
#include "io/study_plot_data.hpp"
#include "io/study_summary.hpp"
#include "report/fit_tables.hpp"
#include "report/pages.hpp"
#include "report/study_tables.hpp"
#include "space/space.hpp"

namespace bml {
namespace {

// `main_table` is the file that --format csv prints.
void finish_run(Console& console, ResultFolder& folder, const Inputs& inputs, const Json& summary,
                const Json& plot_data, std::vector<TextTable> (*tables_of)(const Json&),
                const std::string& main_table) {
  const std::string summary_text = json_text(summary);
  const std::string plot_text = json_line(plot_data) + "\n";
  folder.stage_texts({{summary_file_name, summary_text}, {plot_data_file_name, plot_text}});
  const Json stored = Json::parse(summary_text);
  stage_report(folder, stored, Json::parse(plot_text));
  folder.commit(console.record().finish(inputs));

  const Format format = console.format();
  console.print(format == Format::json  ? summary_text
                : format == Format::csv ? read_bytes(folder.path() / main_table)
                                        : typeset(tables_of(stored), format));
  for (const Json& message : stored["warnings"]) console.warn({{"", message}});
  console.note(fmt::format("Results are in {}; open {} there.", shown(folder.path()), report_file_name));
}

}  // namespace

std::vector<std::string> with_report(std::vector<std::string> names) {
  names.insert(names.end(), {summary_file_name, plot_data_file_name, report_file_name});
  return names;
}

void stage_report(ResultFolder& folder, const Json& summary, const Json& plot_data) {
  folder.stage_texts(summary.at("kind") == "fit" ? fit_page(summary, plot_data) : study_page(summary, plot_data));
}

void publish_fit(Console& console, ResultFolder& folder, const Inputs& inputs, const FitConfig& config,
                 const FitInput& input, const Analysis& analysis) {
  announce(console.progress(), "writing");
  stage_fit_files(folder, config, input, analysis.result);
  const Json plot_data =
      fit_plot_data(analysis.result, analysis.illustrations, Space::of(input.graph).locations.geographic());
  finish_run(console, folder, inputs, fit_summary(config, input, analysis.result), plot_data, fit_tables,
             "estimates.csv");
}

void publish_study(Console& console, ResultFolder& folder, const Inputs& inputs, const StudyConfig& config,
                   const StudyInput& input, const std::vector<ScenarioResults>& results) {
  announce(console.progress(), "writing");
  const Json summary = study_summary(config, input, results);
  stage_study_files(folder, config.resolved, results, summary);
  finish_run(console, folder, inputs, summary, study_plot_data(config.resolved, input.scenarios, results), study_tables,
             "performance.csv");
}

}  // namespace bml
