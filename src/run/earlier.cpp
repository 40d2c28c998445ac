// The commands that turn a response into a report or a result folder, and a folder into a response.
#include "run/earlier.hpp"

#include <set>

#include "input/packed_table.hpp"
#include "page/pages.hpp"
#include "report/fit_tables.hpp"
#include "report/study_tables.hpp"
#include "run/commands.hpp"
#include "run/publish.hpp"
#include "run/request_inputs.hpp"
#include "store/stored_results.hpp"
#include "store/stored_tables.hpp"
#include "summary/csv_writer.hpp"
#include "summary/result_columns.hpp"

namespace bml {
namespace {

std::vector<TextTable> printed_tables_of(const Json& summary) {
  return summary.at("kind") == "fit" ? fit_tables(summary) : study_tables(summary, stored_performance(summary));
}

// Writes what was lent, or came from an earlier save, into the folder. Returns the new names by the old.
std::map<std::string, std::string> stage_lent_data(const Request& request, const Json& config, ResultFolder& folder) {
  const Loans loans = loans_of(request, "");
  std::map<std::string, std::string> names;
  std::set<std::string> taken;
  with_files_replaced(config, [&](const std::string& path) {
    const Path full = full_path("", path);
    const bool is_lent = loans.tables.contains(full) || loans.links.contains(full);
    if (names.contains(path) || (!is_lent && !(full.extension() == packed_extension && exists(full)))) return path;
    std::string stem = full.stem().string();
    while (!taken.insert(stem).second) stem += '_';
    folder.stage(names[path] = stem + packed_extension, [&](OutputFile& file) {
      const auto pack = [&](const TableView& table) {
        pack_table(table, [&](std::string_view bytes) { file.write(bytes); });
      };
      if (!is_lent) return file.write(read_bytes(full));
      loans.tables.contains(full) ? pack(*loans.tables.at(full)) : with_link_table(loans.links.at(full), pack);
    });
    return path;
  });
  return names;
}

}  // namespace

const Response& earlier_of(const Request& request) {
  if (request.earlier == nullptr) fail("this request needs the earlier response of a fit or a study. Give it.");
  return *request.earlier;
}

Json earlier_document(const std::string& text) {
  Json document = parse_stored(text);
  if (!document.is_object()) refuse_damaged(earlier_name);
  if (document.value("format_version", Json()) > format_version)
    fail("{} was made by a later version of bml. Use that version.", earlier_name);
  return document;
}

void run_report_command(Call& call) {
  const Response& earlier = earlier_of(call.request());
  const Json summary = earlier_document(earlier.summary);
  const auto tables = refusing_damage(earlier_name, [&] {
    if (!earlier.plot_data.empty())
      call.response().files = report_of(summary, earlier_document(earlier.plot_data), true);
    return printed_tables_of(summary);
  });
  show_tables(call, tables);
}

void run_select_command(Call& call) {
  const Json summary = earlier_document(earlier_of(call.request()).summary);
  refusing_damage(earlier_name, [&] {
    call.response().method = chosen_method(summary, call.request().method, "the fit");
    call.response().companion = companion_of(summary, call.response().method);
  });
}

void run_load_command(Call& call) {
  const Request& request = call.request();
  if (request.folders.size() != 1) fail("a request to load takes one of folders.");
  const Path folder = request.folders[0];
  const Json summary = read_stored(folder, summary_file_name);
  const Json record = record_in(folder);
  Response& response = call.response();
  response.summary = json_text(summary);
  response.plot_data = json_line(read_stored(folder, plot_data_file_name)) + "\n";
  // The results can be read without it.
  const Json config =
      exists(folder / config_file_name) ? ConfigFile(folder / config_file_name, {}).document() : Json::object();
  response.config =
      json_text(with_files_replaced(config, [&](const std::string& path) { return full_path(folder, path); }));
  if (!record.is_null()) response.record = json_text(record);
  for (const ResultTable& table : stored_tables(folder)) response.tables[table.name] = columns_of(table);
  call.warn(outdated_result_warnings(summary, folder));
  refusing_damage(folder, [&] {
    response.coefficients = coefficients_of(summary);
    show_tables(call, printed_tables_of(summary));
    pass_on_warnings(call, summary);
  });
}

void run_save_command(Call& call) {
  const Request& request = call.request();
  const Response& earlier = earlier_of(request);
  if (request.out.empty() || earlier.plot_data.empty())
    fail("a request to save takes out, and an earlier response that was made with returns_plot_data.");
  const Json summary = earlier_document(earlier.summary);
  const Json config = earlier_document(earlier.config);
  const ReportFiles report =
      refusing_damage(earlier_name, [&] { return report_of(summary, earlier_document(earlier.plot_data)); });
  const Inputs no_inputs;
  Json record =
      earlier.record.empty() ? RunRecord(summary["kind"]).finish(no_inputs) : earlier_document(earlier.record);

  ResultFolder folder(request.out, {}, no_inputs);
  folder.require_kind(summary["kind"]);
  const auto names = stage_lent_data(request, config, folder);
  const auto renamed = [&](const std::string& path) { return names.contains(path) ? names.at(path) : path; };
  if (!config.empty()) folder.stage_json(config_file_name, with_files_replaced(config, renamed));
  folder.stage_texts({{summary_file_name, earlier.summary}, {plot_data_file_name, earlier.plot_data}});
  folder.stage_texts(report);
  for (const auto& [name, columns] : earlier.tables) {
    if (!is_result_name(name) || name.find('/') != std::string::npos) refuse_damaged(earlier_name);
    folder.stage(name + ".csv", [&, table = table_of_columns(name, columns)](OutputFile& file) {
      CsvWriter([&](std::string_view text) { file.write(text); }).write(table);
    });
  }
  folder.commit(with_files_replaced(std::move(record), renamed));
}

}  // namespace bml
