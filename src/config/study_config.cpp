#include "config/study_config.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "config/keys.hpp"
#include "config/section.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

struct ScenarioSource {
  ScenarioLabel label;
  Json document;
};

void set_in_scenario(Json& document, const std::string& path, const Json& value) {
  const std::string top = path.substr(0, path.find('.'));
  if (top == "vary" || top == "cases" || top == "user_code")
    fail("a scenario cannot set {}. Give it at the top of the config.", in_quotes(path));
  set_path(document, path, value);
}

// Lists the parameters of a generator that set its data's size: where one alone differs, so does that, by a tenth or
// more.
std::vector<std::string> parameters_of_size(const StudyConfig& config, const std::vector<std::size_t>& sizes) {
  std::vector<std::string> keys;
  const Json first = config.scenarios[0].resolved.value("parameters", Json::object());
  for (const auto& [key, value] : first.items()) {
    for (std::size_t index = 1; index < sizes.size(); ++index) {
      Json other = config.scenarios[index].resolved;
      if (std::exchange(other["parameters"][key], value) == value || other != config.scenarios[0].resolved) continue;
      if (10 * std::max(sizes[index], sizes[0]) >= 11 * std::min(sizes[index], sizes[0])) keys.push_back(key);
    }
  }
  return keys;
}

std::size_t count_combinations(const Json& vary, std::size_t cases) {
  double combinations = 1;
  for (const auto& [key, values] : vary.items()) {
    if (values.empty()) fail("vary has no values for {}. Give at least one.", in_quotes(key));
    combinations *= static_cast<double>(values.size());
  }
  if (const double total = combinations * static_cast<double>(cases); total > limits::scenarios) {
    fail("vary and cases give {} scenarios, and the limit is {}. Split the study.", total, grouped(limits::scenarios));
  }
  return static_cast<std::size_t>(combinations);
}

// In the order in which they apply.
std::vector<std::string> paths_set_by(const Json& case_settings, const Json& vary) {
  std::vector<std::string> paths;
  for (const Json* settings : {&case_settings, &vary}) {
    for (const auto& entry : settings->items()) paths.push_back(entry.key());
  }
  return paths;
}

// A scenario would otherwise be labeled with a value that it does not have.
void refuse_overwriting(const std::vector<std::string>& paths, const std::string& where) {
  for (auto later = paths.begin(); later != paths.end(); ++later) {
    for (auto earlier = paths.begin(); earlier != later; ++earlier) {
      if (!overwrites(*later, *earlier)) continue;
      fail(
          "{}: {} would overwrite {}. A case's keys apply first and then those of vary, each in order. Give the value "
          "in one place, or set the whole before its part.",
          where, in_quotes(*later), in_quotes(*earlier));
    }
  }
}

// A case applies first, so that `vary` can reach into an object that it sets.
std::vector<ScenarioSource> expand_scenarios(const Json& document) {
  const Json vary = document.value("vary", Json::object());
  Json cases = document.value("cases", Json::array());
  const bool has_cases = !cases.empty();
  if (!has_cases) cases.push_back(Json::object());
  const std::size_t combinations = count_combinations(vary, cases.size());
  Json base = document;
  base.erase("vary");
  base.erase("cases");

  std::vector<ScenarioSource> sources;
  std::set<std::string> names;
  for (const Json& one_case : cases) {
    const std::string name = one_case.value("name", has_cases ? std::to_string(names.size() + 1) : "");
    if (!names.insert(name).second) fail("two cases are named {}. Rename one.", in_quotes(name));
    Json with_case = base;
    const Json settings = one_case.value("set", Json::object());
    refuse_overwriting(paths_set_by(settings, vary), has_cases ? "case " + in_quotes(name) : "vary");
    for (const auto& [path, value] : settings.items()) set_in_scenario(with_case, path, value);
    for (std::size_t combination = 0; combination < combinations; ++combination) {
      ScenarioSource& source = sources.emplace_back(ScenarioSource{{name}, with_case});
      std::size_t period = combinations;
      for (const auto& [path, values] : vary.items()) {
        period /= values.size();
        source.label.values.push_back(values[combination / period % values.size()]);
        set_in_scenario(source.document, path, source.label.values.back());
      }
    }
  }
  return sources;
}

// Keeps what `other` has too. The graph of the true process counts as one value, since it defaults as a whole.
Json shared_settings(const Json& own, const Json& other, const std::string& path = "") {
  if (own == other) return own;
  if (!own.is_object() || !other.is_object() || path == ".design.neighbors") return Json::value_t::discarded;
  Json shared = Json::object();
  for (const auto& [key, value] : own.items()) {
    if (!other.contains(key)) continue;
    Json part = shared_settings(value, other[key], fmt::format("{}.{}", path, key));
    if (!part.is_discarded()) shared[key] = std::move(part);
  }
  return shared;
}

// Adds the defaults that `given` lacks, in the order of the defaults.
Json with_defaults(const Json& given, const Json& defaults) {
  if (given.is_array() && defaults.is_array() && given.size() == defaults.size()) {
    Json items = Json::array();
    for (std::size_t index = 0; index < given.size(); ++index)
      items.push_back(with_defaults(given[index], defaults[index]));
    return items;
  }
  if (!given.is_object() || !defaults.is_object()) return given;
  Json merged = defaults;
  for (const auto& [key, value] : given.items())
    merged[key] = defaults.contains(key) ? with_defaults(value, defaults[key]) : value;
  return merged;
}

std::string describe(const ScenarioLabel& label, const std::vector<std::string>& keys) {
  std::vector<std::string> parts;
  if (!label.case_name.empty()) parts.push_back("case " + in_quotes(label.case_name));
  for (std::size_t index = 0; index < keys.size(); ++index)
    parts.push_back(fmt::format("{} = {}", keys[index], json_excerpt(label.values[index])));
  return listed(parts);
}

void replace_files(Json& node, bool is_file, const std::function<std::string(const std::string&)>& replace) {
  if (node.is_string() && is_file) node = replace(node.get<std::string>());
  if (!node.is_structured()) return;
  for (const auto& [key, value] : node.items()) {
    // These belong to the user's code.
    if (key == "parameters" || key.starts_with("parameters.")) continue;
    replace_files(value, node.is_array() ? is_file : key == "file" || key.ends_with(".file"), replace);
  }
}

}  // namespace

StudyConfig read_study_config(const Json& document, const Path& directory) {
  validate_keys(document, ConfigKind::study);
  StudyConfig config;
  const Json vary = document.value("vary", Json::object());
  for (const auto& entry : vary.items()) config.varied_keys.push_back(entry.key());

  std::set<std::string> unused_somewhere;
  Json shared;
  for (ScenarioSource& source : expand_scenarios(document)) {
    try {
      config.scenarios.push_back(read_scenario_config(source.document, directory));
    } catch (const InputError& error) {
      const std::string which = describe(source.label, config.varied_keys);
      if (which.empty()) throw;
      fail("scenario {} ({}): {}", config.scenarios.size() + 1, which, error.what());
    }
    const Json& resolved = config.scenarios.back().resolved;
    for (const std::string& key : unused_keys(source.document, resolved)) unused_somewhere.insert(key);
    shared = config.labels.empty() ? resolved : shared_settings(shared, resolved);
    config.labels.push_back(std::move(source.label));
  }
  for (const std::string& key : unused_somewhere) {
    std::string pointer = "/" + key;
    std::replace(pointer.begin(), pointer.end(), '.', '/');
    const auto uses = [&](const ScenarioConfig& scenario) {
      return scenario.resolved.contains(Json::json_pointer(pointer));
    };
    if (std::none_of(config.scenarios.begin(), config.scenarios.end(), uses)) config.unused_keys.push_back(key);
  }
  config.resolved = with_files_replaced(with_defaults(document, shared),
                                        [&](const std::string& path) { return full_path(directory, path); });
  config.resolved.erase("$schema");
  return config;
}

bool every_scenario_overwrites(const Json& document, std::string_view path) {
  const Json vary = document.value("vary", Json::object());
  const auto case_overwrites = [&](const Json& one_case) {
    const std::vector<std::string> paths = paths_set_by(one_case.value("set", Json::object()), vary);
    return std::any_of(paths.begin(), paths.end(), [&](const std::string& later) { return overwrites(later, path); });
  };
  const Json cases = document.value("cases", Json::array());
  return cases.empty() ? case_overwrites(Json::object()) : std::all_of(cases.begin(), cases.end(), case_overwrites);
}

Json with_files_replaced(Json config, const std::function<std::string(const std::string&)>& replace) {
  replace_files(config, false, replace);
  return config;
}

std::vector<std::vector<std::size_t>> size_groups(const StudyConfig& config, const std::vector<std::size_t>& sizes) {
  const std::vector<std::string> parameters = parameters_of_size(config, sizes);
  std::map<std::string, std::size_t> group_of;
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t index = 0; index < config.scenarios.size(); ++index) {
    Json rest = config.scenarios[index].resolved;
    for (const char* key : {"methods", "tests", "replications"}) rest.erase(key);
    for (const char* key : {"side", "rows", "columns", "n", "pairs"}) {
      if (rest["design"].contains("layout")) rest["design"]["layout"].erase(key);
    }
    for (const std::string& key : parameters) {
      if (rest.contains("parameters")) rest["parameters"].erase(key);
    }
    const auto [entry, is_new] = group_of.emplace(json_text(rest), groups.size());
    if (is_new) groups.emplace_back();
    groups[entry->second].push_back(index);
  }
  std::erase_if(groups, [&](const std::vector<std::size_t>& group) {
    return std::all_of(group.begin(), group.end(), [&](std::size_t index) { return sizes[index] == sizes[group[0]]; });
  });
  return groups;
}

}  // namespace bml
