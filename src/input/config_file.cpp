#include "input/config_file.hpp"

#include "core/limits.hpp"
#include "input/inputs.hpp"
#include "input/text_encoding.hpp"

namespace bml {

ConfigFile::ConfigFile(const Path& path, const std::vector<std::string>& overrides)
    : ConfigFile(read_bytes(path, limits::config_bytes), shown(path), path.parent_path(), overrides) {}

ConfigFile::ConfigFile(std::string text, std::string source, Path folder, const std::vector<std::string>& overrides)
    : folder_(std::move(folder)), source_(std::move(source)) {
  text = decode_text(std::move(text), source_.empty() ? "the config" : source_);
  document_ = read([&](const Json& /*none yet*/, const auto& /*folder*/) { return parse_json(text); });
  if (overrides.empty() || !document_.is_object()) return;
  for (const std::string& assignment : overrides) {
    apply_override(document_, assignment);
    overridden_keys_.push_back(assignment.substr(0, assignment.find('=')));
  }
  if (!source_.empty()) source_ += " with --set";
}

}  // namespace bml
