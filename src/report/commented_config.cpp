#include "report/commented_config.hpp"

#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "config/keys.hpp"

namespace bml {
namespace {

std::string commented_members(const Json& object, const std::string& prefix, const std::string& indent) {
  std::vector<std::string> members;
  for (const auto& [name, value] : object.items()) {
    if (value.is_null()) continue;
    const bool is_section = value.is_object() && prefix.empty();
    const std::string text = is_section ? commented_members(value, name + ".", indent + "  ") : json_line(value);
    members.push_back(fmt::format("{0}  // {1}\n{0}  \"{2}\": {3}", indent,
                                  find_key(ConfigKind::fit, prefix + name)->description, name, text));
  }
  return fmt::format("{{\n{}\n{}}}", fmt::join(members, ",\n"), indent);
}

}  // namespace

std::string commented_config(const Json& config) {
  return "// Guessed by bml init. Check the id and the coordinates, and write the formula that you mean.\n" +
         commented_members(config, "", "") + "\n";
}

}  // namespace bml
