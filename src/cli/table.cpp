#include <set>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "interval/spec.hpp"
#include "report/models.hpp"
#include "store/stored_results.hpp"

namespace bml {
namespace {

// The folders' own names; or, if two share one, their positions too.
std::vector<std::string> model_names(const std::vector<std::string>& folders) {
  std::vector<std::string> names;
  names.reserve(folders.size());
  for (const std::string& folder : folders) {
    const std::filesystem::path path = std::filesystem::absolute(folder + "/").lexically_normal();
    names.push_back(valid_utf8(path.parent_path().filename()));
  }
  if (std::set(names.begin(), names.end()).size() == names.size()) return names;
  for (std::size_t index = 0; index < names.size(); ++index)
    names[index] = fmt::format("({}) {}", index + 1, names[index]);
  return names;
}

}  // namespace

void table_command(const Arguments& arguments) {
  Console console(arguments);
  if (!arguments.method.empty()) parse_method(arguments.method);
  const std::vector<std::string> names = model_names(arguments.folders);
  std::vector<Json> models;
  for (const std::string& folder : arguments.folders) {
    const Json summary = read_stored(folder, summary_file_name);
    if (summary["kind"] == "study")
      fail(
          "{} holds a study, and bml table takes fits. For a study's tables, repeat its command with --format; no work "
          "is done again.",
          folder);
    console.warn(outdated_result_warnings(summary, folder));
    models.push_back(
        refusing_damage(folder, [&] { return model_of(names[models.size()], summary, arguments.method); }));
  }
  console.print(models_text(models, arguments.format, arguments.stars));
  for (const Json& model : models) {
    if (!model["warnings"].empty())
      console.note(fmt::format("The fit {} has {}; see its report.", in_quotes(model["model"].get<std::string>()),
                               counted(model["warnings"].size(), "warning")));
  }
}

}  // namespace bml
