#include "checkpoint/earlier_methods.hpp"

#include <algorithm>

#include "checkpoint/checkpoint_header.hpp"
#include "core/names.hpp"
#include "input/inputs.hpp"

namespace bml {
namespace {

Json default_methods(std::size_t most) {
  Json names = Json::array();
  for (const Method method : Options().methods) {
    if (names.size() < most) names.push_back(name(method));
  }
  return names;
}

Json current_default_methods() { return default_methods(Options().methods.size()); }

bool lists_methods(const Json& settings, const Json& methods) {
  return settings.is_object() && settings.value("methods", Json()) == methods;
}

}  // namespace

Json earlier_default_methods() { return default_methods(5); }

bool has_earlier_defaults(const Json& scenarios) {
  const auto some_list = [&](const Json& methods) {
    return std::any_of(scenarios.begin(), scenarios.end(),
                       [&](const Json& one) { return lists_methods(one, methods); });
  };
  return some_list(earlier_default_methods()) && !some_list(current_default_methods());
}

bool began_with_earlier_defaults(const std::filesystem::path& result_folder) {
  const std::filesystem::path path = checkpoint_header_path(result_folder);
  std::error_code unreadable;
  if (!is_regular_file(path, unreadable)) return false;
  const Json saved = parse_stored(read_bytes(path));
  return saved.is_object() && has_earlier_defaults(saved.value("scenarios", Json()));
}

Json with_methods_as_in(const Json& earlier, Json scenarios) {
  const Json five = earlier_default_methods();
  const Json current = current_default_methods();
  for (std::size_t index = 0; scenarios.is_array() && index < std::min(earlier.size(), scenarios.size()); ++index) {
    if (earlier.is_array() && lists_methods(earlier[index], five) && lists_methods(scenarios[index], current))
      scenarios[index]["methods"] = five;
  }
  return scenarios;
}

}  // namespace bml
