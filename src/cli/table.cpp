#include <algorithm>
#include <set>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "method/methods.hpp"
#include "report/measure_text.hpp"
#include "report/model_column.hpp"
#include "report/models.hpp"
#include "store/stored_results.hpp"

namespace bml {
namespace {

struct TableColumn {
  std::string folder;
  // Empty where the column names none.
  std::string method{};
};

void require_method_or_estimator(const std::string& text) {
  if (!text.empty() && std::count(estimator_names.begin(), estimator_names.end(), text) == 0) parse_method(text);
}

// DIR[:METHOD]. A folder whose own name has a colon is taken whole.
TableColumn parse_column(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  std::error_code unreadable;
  if (colon == std::string::npos || is_directory(Path(text), unreadable)) return {text};
  return {text.substr(0, colon), text.substr(colon + 1)};
}

// The folders' own names, with the columns' own methods, which are enough for one folder. Repeats get their positions
// too.
std::vector<std::string> default_names(const std::vector<TableColumn>& columns) {
  const bool has_one_folder = std::all_of(
      columns.begin(), columns.end(), [&](const TableColumn& column) { return column.folder == columns[0].folder; });
  std::vector<std::string> names;
  for (const auto& [folder, method] : columns) {
    const Path path = absolute(Path(folder + "/")).lexically_normal();
    const std::string own = valid_utf8(path.parent_path().filename());
    names.push_back(method.empty() ? own : has_one_folder ? method : fmt::format("{}:{}", own, method));
  }
  if (std::set(names.begin(), names.end()).size() == names.size()) return names;
  for (std::size_t index = 0; index < names.size(); ++index)
    names[index] = fmt::format("({}) {}", index + 1, names[index]);
  return names;
}

std::vector<std::string> column_names(const std::vector<TableColumn>& columns, const std::vector<std::string>& given) {
  if (given.empty()) return default_names(columns);
  std::vector<std::string> names = given.size() == columns.size() ? given : list_items(given);
  if (names.size() != columns.size())
    fail("--names gives {} for {}. Give one for each, with commas between.", counted(names.size(), "name"),
         counted(columns.size(), "column"));
  for (std::string& name : names) name = valid_utf8(name);
  return names;
}

void print_study_table(const Arguments& arguments, const std::vector<TableColumn>& columns, const std::string& folder,
                       const Json& summary, Console& console) {
  if (columns.size() > 1) fail("{} holds a study, whose table stands alone. Give that folder only.", folder);
  const TermChoice& terms = arguments.terms;
  if (!columns[0].method.empty() || !arguments.method.empty() || arguments.stars || !arguments.names.empty() ||
      !terms.keep.empty() || !terms.drop.empty() || !terms.labels.empty())
    fail("{} holds a study, whose table has all its methods. It takes only --measure, --term and --format.", folder);
  console.print(refusing_damage(
      folder, [&] { return measure_text(summary, arguments.measure, arguments.term, arguments.format); }));
}

}  // namespace

void table_command(const Arguments& arguments) {
  Console console(arguments);
  require_method_or_estimator(arguments.method);
  std::vector<TableColumn> columns;
  columns.reserve(arguments.folders.size());
  for (const std::string& text : arguments.folders) columns.push_back(parse_column(text));
  const std::vector<std::string> names = column_names(columns, arguments.names);
  std::vector<Json> models;
  std::set<std::string> seen;
  std::vector<std::string> notes;
  for (const TableColumn& column : columns) {
    const Json summary = read_stored(column.folder, summary_file_name);
    const bool is_new = seen.insert(column.folder).second;
    if (is_new) console.warn(outdated_result_warnings(summary, column.folder));
    if (summary["kind"] == "study") return print_study_table(arguments, columns, column.folder, summary, console);
    if (!arguments.measure.empty() || !arguments.term.empty())
      fail("{} holds a fit, and --measure and --term are for a study. To choose a fit's terms, use --keep.",
           column.folder);
    require_method_or_estimator(column.method);
    const std::string& method = column.method.empty() ? arguments.method : column.method;
    models.push_back(
        refusing_damage(column.folder, [&] { return model_of(default_names({{column.folder}})[0], summary, method); }));
    models.back()["model"] = names[models.size() - 1];
    if (const std::size_t count = models.back()["warnings"].size(); is_new && count > 0)
      notes.push_back(fmt::format("The fit {} has {}; see its report.", in_quotes(default_names({{column.folder}})[0]),
                                  counted(count, "warning")));
  }
  TermChoice choice = arguments.terms;
  for (std::string& label : choice.labels) label = valid_utf8(label);
  choose_terms(models, choice);
  console.print(
      refusing_damage(columns[0].folder, [&] { return models_text(models, arguments.format, arguments.stars); }));
  for (const std::string& note : notes) console.note(note);
}

}  // namespace bml
