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
  std::function<void(OutputFile&)> write_summary;
  std::function<void()> stage_tables;
  std::function<ReportFiles()> report;
  std::function<std::vector<TextTable>()> printed_tables;
  // The file that --format csv prints.
  std::string main_table;
};

void publish(Console& console, ResultFolder& folder, const Inputs& inputs, const Publication& results) {
  in_parallel({results.stage_tables,
               [&] {
                 folder.stage(summary_file_name, results.write_summary);
                 folder.stage_texts({{plot_data_file_name, json_line(results.plot_data) + "\n"}});
               },
               [&] { folder.stage_texts(results.report()); }});
  folder.commit(console.record().finish(inputs));

  const Format format = console.format();
  if (format == Format::json || format == Format::csv) {
    console.print_file(folder.path() / (format == Format::json ? summary_file_name : results.main_table));
  } else {
    console.print(typeset(results.printed_tables(), format));
  }
  for (const Json& message : results.summary["warnings"]) console.warn({{"", message}});
  console.note(fmt::format("Results are in {}; open {} there.", shown(folder.path()), report_file_name));
}

}  // namespace

std::vector<std::string> with_report(std::vector<std::string> names) {
  names.insert(names.end(), {summary_file_name, plot_data_file_name, report_file_name});
  return names;
}

void publish_fit(Console& console, ResultFolder& folder, const Inputs& inputs, const FitConfig& config,
                 const FitInput& input, const Analysis& analysis) {
  announce(console.progress(), "writing");
  const std::string text = json_text(fit_summary(config, input, analysis.result));
  // Read back, its missing numbers are null, as `bml report` will find them.
  const Json summary = Json::parse(text);
  const Json plot_data = fit_plot_data(analysis.result, analysis.illustrations);
  publish(console, folder, inputs,
          {.summary = summary,
           .plot_data = plot_data,
           .write_summary = [&](OutputFile& file) { file.write(text); },
           .stage_tables = [&] { stage_fit_files(folder, config, input, analysis.result); },
           .report = [&] { return fit_page(summary, plot_data); },
           .printed_tables = [&] { return fit_tables(summary); },
           .main_table = "estimates.csv"});
}

void publish_study(Console& console, ResultFolder& folder, const Inputs& inputs, const StudyConfig& config,
                   const StudyInput& input, const std::vector<ScenarioResults>& results) {
  announce(console.progress(), "writing");
  const StudySummary summary = study_summary(config, input, results);
  const Json plot_data = study_plot_data(config.resolved, input.scenarios, results);
  publish(console, folder, inputs,
          {.summary = summary.document,
           .plot_data = plot_data,
           .write_summary = [&](OutputFile& file) { summary.write([&](std::string_view text) { file.write(text); }); },
           .stage_tables = [&] { stage_study_files(folder, config.resolved, results, summary); },
           .report = [&] { return study_page(summary.document, summary.performance, plot_data); },
           .printed_tables = [&] { return study_tables(summary.document, summary.performance); },
           .main_table = "performance.csv"});
}

}  // namespace bml
