#include "io/config_file.hpp"

#include "core/limits.hpp"
#include "io/inputs.hpp"
#include "io/text_encoding.hpp"

namespace bml {

ConfigFile::ConfigFile(std::filesystem::path path, const std::vector<std::string>& overrides)
    : path_(std::move(path)), source_(shown(path_)) {
  const std::string text = decode_text(read_bytes(path_, limits::config_bytes), source_);
  document_ = read([&](const Json& /*none yet*/, const auto& /*folder*/) { return parse_json(text); });
  if (overrides.empty() || !document_.is_object()) return;
  for (const std::string& assignment : overrides) {
    apply_override(document_, assignment);
    overridden_keys_.push_back(assignment.substr(0, assignment.find('=')));
  }
  source_ += " with --set";
}

}  // namespace bml
