#include "run/publish.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "family/family.hpp"
#include "method/methods.hpp"
#include "page/pages.hpp"
#include "report/fit_tables.hpp"
#include "report/study_tables.hpp"
#include "run/request_inputs.hpp"
#include "study/named_results.hpp"
#include "summary/csv_writer.hpp"
#include "summary/fit_result_tables.hpp"
#include "summary/fit_summary.hpp"
#include "summary/plot_data.hpp"
#include "summary/result_columns.hpp"
#include "summary/study_result_tables.hpp"
#include "summary/study_summary.hpp"
#include "typeset/formats.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

struct Publication {
  const Json& config;
  const Json& summary;
  std::function<void(const CsvWriter::Output&)> write_summary;
  std::vector<ResultTable> tables;
  std::function<Json()> plot_data;
  std::function<ReportFiles(const Json& plot_data)> report;
  std::vector<TextTable> printed_tables;
};

// As `bml report` will find it in its file: missing numbers are null, and text is valid.
void make_as_read_back(Json& value) {
  if (value.is_number_float() && !std::isfinite(value.get<double>())) value = nullptr;
  if (value.is_string()) value = valid_utf8(value.get_ref<const std::string&>());
  if (!value.is_structured()) return;
  for (Json& inner : value) make_as_read_back(inner);
}

std::vector<std::string> file_names_with(const std::vector<ResultTable>& tables) {
  std::vector<std::string> names{config_file_name, summary_file_name, plot_data_file_name, report_file_name};
  for (const ResultTable& table : tables) names.push_back(table.name + ".csv");
  return names;
}

void stage_results(ResultFolder& folder, const Publication& results, const Json& plot_data) {
  const auto stage = [&](const std::string& name, const std::function<void(const CsvWriter::Output&)>& write) {
    folder.stage(name, [&](OutputFile& file) { write([&](std::string_view text) { file.write(text); }); });
  };
  in_parallel({[&] {
                 for (const ResultTable& table : results.tables)
                   stage(table.name + ".csv", [&](const auto& output) { CsvWriter(output).write(table); });
               },
               [&] {
                 folder.stage_json(config_file_name, results.config);
                 stage(summary_file_name, results.write_summary);
                 folder.stage_texts({{plot_data_file_name, json_line(plot_data) + "\n"}});
               },
               [&] { folder.stage_texts(results.report(plot_data)); }});
}

void publish(Call& call, ResultFolder* folder, const Inputs& inputs, const Publication& results) {
  const Request& request = call.request();
  Response& response = call.response();
  const Json plot_data = folder != nullptr || request.returns_plot_data ? results.plot_data() : Json();
  if (folder != nullptr) stage_results(*folder, results, plot_data);
  const Json record = call.record().finish(inputs);
  if (folder != nullptr) folder->commit(record);
  if (request.returns_results) {
    results.write_summary([&](std::string_view text) { response.summary += text; });
    for (const ResultTable& table : results.tables) response.tables[table.name] = columns_of(table);
    response.config = json_text(with_lent_names(request, results.config));
    response.record = json_text(with_lent_names(request, record));
    response.coefficients = coefficients_of(results.summary);
  }
  if (request.returns_plot_data) response.plot_data = json_line(plot_data) + "\n";
  show_tables(call, results.printed_tables);
  pass_on_warnings(call, results.summary);
  if (folder != nullptr)
    call.note(fmt::format("Results are in {}; open {} there.", shown(folder->path()), report_file_name));
}

}  // namespace

void show_tables(Call& call, const std::vector<TextTable>& tables) {
  switch (call.request().style) {
    case TableStyle::text: return call.show(typeset(tables, Format::text));
    case TableStyle::markdown: return call.show(typeset(tables, Format::markdown));
    case TableStyle::latex: return call.show(typeset(tables, Format::latex));
    case TableStyle::html: return call.show(html_tables(tables));
  }
}

void pass_on_warnings(Call& call, const Json& summary) {
  const Json& messages = summary.at("warnings");
  const auto codes = summary.value("warning_codes", std::vector<std::string>(messages.size()));
  for (std::size_t index = 0; index < messages.size(); ++index) call.warn({{codes.at(index), messages[index]}});
}

std::vector<std::string> coefficients_of(const Json& summary) {
  std::vector<std::string> names;
  if (summary.at("kind") != "fit") return names;
  const std::string headline = text_at(summary, "headline");
  for (const Json& row : summary.at("estimates")) {
    if (method_of(row) != headline) continue;
    // The parameters come last, and a predictor may have the name of one that this fit lacks.
    const Family family = family_of(summary, headline);
    const std::string term = text_at(row, "term");
    const auto& own = spec_of(parse_method(headline).estimator).own_terms;
    if (std::ranges::count(own ? *own : spec_of(family).parameters, term, &Term::name) == 0) names.push_back(term);
  }
  return names;
}

std::vector<std::string> fit_file_names(const FitConfig& config, const FitInput& input) {
  return file_names_with(wanted_tables(fit_table_specs(), {config, input, {}}));
}

std::vector<std::string> study_file_names(const StudyConfig& config) {
  return file_names_with(study_result_tables({config, {}, {}}));
}

void publish_fit(Call& call, ResultFolder* folder, const Inputs& inputs, const FitConfig& config, const FitInput& input,
                 const Analysis& analysis) {
  announce(call.progress(), "writing");
  Json summary = fit_summary(config, input, analysis.result);
  make_as_read_back(summary);
  call.record().add("data", input.description);
  publish(call, folder, inputs,
          {.config = config.resolved,
           .summary = summary,
           .write_summary = [&](const auto& output) { output(json_text(summary)); },
           .tables = wanted_tables(fit_table_specs(), {config, input, analysis.result}),
           .plot_data = [&] { return fit_plot_data(input, analysis.result, analysis.illustrations); },
           .report = [&](const Json& plot_data) { return fit_page(summary, plot_data); },
           .printed_tables = fit_tables(summary)});
}

void publish_study(Call& call, ResultFolder* folder, const Inputs& inputs, const StudyConfig& config,
                   const StudyInput& input, std::vector<ScenarioResults> results) {
  announce(call.progress(), "writing");
  parallel_for(results.size(), [&](std::size_t index) { settle_targets(input.scenarios[index], results[index]); });
  const StudySummary summary = study_summary(config, input, results);
  publish(
      call, folder, inputs,
      {.config = config.resolved,
       .summary = summary.document,
       .write_summary = [&](const auto& output) { summary.write(output); },
       .tables = study_result_tables({config, results, summary}),
       .plot_data = [&] { return study_plot_data(config.resolved, input.scenarios, results); },
       .report = [&](const Json& plot_data) { return study_page(summary.document, summary.performance, plot_data); },
       .printed_tables = study_tables(summary.document, summary.performance)});
}

}  // namespace bml
