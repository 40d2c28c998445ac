#include "config/section.hpp"

#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

void collect_unused(const Json& given, const Json& resolved, const std::string& prefix,
                    std::vector<std::string>& paths) {
  if (given.is_array() && resolved.is_array()) {
    for (std::size_t index = 0; index < std::min(given.size(), resolved.size()); ++index) {
      collect_unused(given[index], resolved[index], fmt::format("{}{}.", prefix, index), paths);
    }
  }
  if (!given.is_object() || !resolved.is_object()) return;
  for (const auto& [key, value] : given.items()) {
    if (resolved.contains(key)) {
      collect_unused(value, resolved[key], prefix + key + ".", paths);
    } else if (key != "$schema" && !value.empty()) {
      paths.push_back(prefix + key);
    }
  }
}

}  // namespace

Section::Section(const Section& parent, const std::string& key) : Section(parent) {
  pointer_ /= key;
  path_ = parent.path_of(key);
}

const Json& Section::given(const std::string& key) const {
  static const Json null;
  return given_.contains(pointer_ / key) ? given_[pointer_ / key] : null;
}

void Section::note_default(const std::string& key, const Json& fallback) const {
  if (defaults_ != nullptr && !fallback.is_null()) (*defaults_)[pointer_ / key] = fallback;
}

const Json& Section::value(const std::string& key, const Json& fallback) const {
  note_default(key, fallback);
  const Json& setting = has(key) ? given(key) : fallback;
  // 1000, 1000.0 and 1e3 are one setting, and are recorded alike.
  return resolved_[pointer_ / key] =
             setting.is_number_float() && is_whole(setting) ? Json(setting.get<std::int64_t>()) : setting;
}

void Section::require_present(const std::string& key, std::string_view example) const {
  if (!has(key)) fail("{} is missing. Add it, as in \"{}\": {}.", in_quotes(path_of(key)), key, example);
}

Path Section::file(const std::string& key, std::string_view example) const {
  std::string full = full_path(directory_, require<std::string>(key, example));
  record(key, full);
  return full;
}

std::string full_path(const Path& directory, const std::string& path) {
  const Path full = Path(std::filesystem::current_path()) / directory / path;
  // ".." cannot be folded away behind a symbolic link, so the folder is resolved on disk.
  std::error_code unreadable;
  const Path folder = std::filesystem::weakly_canonical(full.parent_path(), unreadable);
  return unreadable ? full : folder / full.filename();
}

std::vector<std::string> unused_keys(const Json& given, const Json& resolved) {
  std::vector<std::string> paths;
  collect_unused(given, resolved, "", paths);
  return paths;
}

}  // namespace bml
