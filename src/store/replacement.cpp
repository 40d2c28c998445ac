#include "store/replacement.hpp"

#include "config/json.hpp"
#include "input/inputs.hpp"
#include "store/folder_lock.hpp"

namespace bml {
namespace {

constexpr const char* aside_name = ".bml-replaced";
constexpr const char* list_name = ".names.json";

bool is_there(const Path& path) { return exists(symlink_status(path)); }

void move_file(const Path& from, const Path& to) {
  writing(to, [&] { std::filesystem::rename(from, to); });
}

void sync_with_plots(const Path& folder) {
  sync_folder(folder / plots_folder_name);
  sync_folder(folder);
}

// Removing the list is what ends the step.
void finish_replacement(const Path& folder) {
  sync_with_plots(folder);
  remove(folder / aside_name / list_name);
  sync_folder(folder / aside_name);
  remove_all(folder / aside_name);
}

}  // namespace

bool is_result_name(const std::string& name) {
  const Path path(name);
  return path.has_filename() && !path.filename().string().starts_with('.') &&
         (!path.has_parent_path() || path.parent_path() == plots_folder_name);
}

void replace_files(const Path& folder, const Path& staging, const std::vector<std::string>& names,
                   const std::vector<std::string>& stale) {
  const Path aside = folder / aside_name;
  std::vector<std::string> old = stale;
  std::vector<std::string> added;
  for (const std::string& name : names) (is_there(folder / name) ? old : added).push_back(name);

  const auto lock = postpone_interrupt();
  try {
    create_folder(aside / plots_folder_name);
    OutputFile list(aside / list_name);
    list.write(json_line({{"old", old}, {"added", added}}));
    list.sync();
    sync_folder(aside);
    sync_folder(folder);
    for (const std::string& name : old)
      writing(folder / name, [&] { std::filesystem::rename(folder / name, aside / name); });
    if (!is_empty(staging / plots_folder_name)) create_folder(folder / plots_folder_name);
    for (const std::string& name : names) move_file(staging / name, folder / name);
  } catch (...) {
    undo_replacement(folder);
    throw;
  }
  finish_replacement(folder);
}

void undo_replacement(const Path& folder) {
  const Path aside = folder / aside_name;
  if (!is_there(aside)) return;
  // If the list is absent or truncated, either no file had moved yet or all had, so there is nothing to undo.
  const Json list = is_there(aside / list_name) ? parse_stored(read_bytes(aside / list_name)) : Json();
  const auto each_name = [&](const char* key, const std::function<void(const std::string&)>& undo) {
    for (const Json& name : list.contains(key) ? list[key] : Json()) {
      if (name.is_string() && is_result_name(name)) undo(name);
    }
  };
  each_name("added", [&](const std::string& name) {
    if (is_there(folder / name)) remove(folder / name);
  });
  each_name("old", [&](const std::string& name) {
    if (is_there(aside / name)) move_file(aside / name, folder / name);
  });
  finish_replacement(folder);
}

void settle_folder(const Path& folder) {
  if (!is_there(folder / aside_name / list_name)) return;
  const FolderLock lock(folder);
  undo_replacement(folder);
}

}  // namespace bml
