#include "cli/publish.hpp"

#include "core/parallel.hpp"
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

namespace bml {
namespace {

struct Publication {
  const Json& summary;
  const Json& plot_data;
  std::function<void()> stage_tables;
  std::vector<TextTable> (*printed_tables)(const Json& summary);
  // The file that --format csv prints.
  std::string main_table;
};

void publish(Console& console, ResultFolder& folder, const Inputs& inputs, const Publication& results) {
  const std::string summary_text = json_text(results.summary);
  // Read back, its missing numbers are null, as `bml report` will find them.
  const Json summary = Json::parse(summary_text);

  in_parallel({results.stage_tables,
               [&] {
                 folder.stage_texts(
                     {{summary_file_name, summary_text}, {plot_data_file_name, json_line(results.plot_data) + "\n"}});
               },
               [&] { stage_report(folder, summary, results.plot_data); }});
  folder.commit(console.record().finish(inputs));

  const Format format = console.format();
  console.print(format == Format::json  ? summary_text
                : format == Format::csv ? read_bytes(folder.path() / results.main_table)
                                        : typeset(results.printed_tables(summary), format));
  for (const Json& message : summary["warnings"]) console.warn({{"", message}});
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
  publish(console, folder, inputs,
          {.summary = fit_summary(config, input, analysis.result),
           .plot_data = fit_plot_data(analysis.result, analysis.illustrations),
           .stage_tables = [&] { stage_fit_files(folder, config, input, analysis.result); },
           .printed_tables = fit_tables,
           .main_table = "estimates.csv"});
}

void publish_study(Console& console, ResultFolder& folder, const Inputs& inputs, const StudyConfig& config,
                   const StudyInput& input, const std::vector<ScenarioResults>& results) {
  announce(console.progress(), "writing");
  const Json summary = study_summary(config, input, results);
  publish(console, folder, inputs,
          {.summary = summary,
           .plot_data = study_plot_data(config.resolved, input.scenarios, results),
           .stage_tables = [&] { stage_study_files(folder, config.resolved, results, summary); },
           .printed_tables = study_tables,
           .main_table = "performance.csv"});
}

}  // namespace bml
