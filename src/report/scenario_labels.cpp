#include "report/scenario_labels.hpp"

#include <algorithm>
#include <cctype>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/wording.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

std::string bare_values(const Json& value) {
  if (!value.is_structured()) return value.is_string() ? value.get<std::string>() : value.dump();
  std::vector<std::string> parts;
  for (const Json& part : value) parts.push_back(bare_values(part));
  return fmt::format("{}", fmt::join(parts, " "));
}

// Tells whether a member differs between scenarios whose objects at `key` are of one kind (have the same strings).
bool tells_apart(const std::string& member, const Json& object, const std::string& key, const Json& scenarios) {
  // Each label searches all scenarios, which is too slow for many.
  if (scenarios.size() > 300) return true;
  const auto is_same_kind = [&](const Json& other) {
    for (const auto& [name, value] : object.items()) {
      if (value.is_string() && other.value(name, Json()) != value) return false;
    }
    return true;
  };
  return std::any_of(scenarios.begin(), scenarios.end(), [&](const Json& scenario) {
    const Json& other = scenario.at(key);
    return other.is_object() && is_same_kind(other) && other.value(member, Json()) != object.at(member);
  });
}

// Labels an object, as in "clustered n = 5000", leaving out the numbers that all clustered layouts share.
std::string object_label(const Json& object, const std::string& key, const Json& scenarios) {
  std::vector<std::string> parts;
  for (const auto& [member, value] : object.items()) {
    if (value.is_string())
      parts.push_back(bare_values(value));
    else if (tells_apart(member, object, key, scenarios))
      parts.push_back(member + " = " + bare_values(value));
  }
  return parts.empty() ? bare_values(object) : fmt::format("{}", fmt::join(parts, " "));
}

std::string with_label(const std::string& numbers, const std::string& label) {
  return label.empty() ? numbers : numbers + ": " + label;
}

}  // namespace

std::vector<std::string> label_keys(const Json& summary) {
  auto keys = summary.at("varied_keys").get<std::vector<std::string>>();
  if (!summary.at("scenarios").at(0).at("case").is_null()) keys.insert(keys.begin(), "case");
  return keys;
}

std::string short_key(const std::string& key, const Json& summary) {
  const std::vector<std::string> keys = label_keys(summary);
  for (std::size_t dot = key.rfind('.'); dot != std::string::npos && dot > 0; dot = key.rfind('.', dot - 1)) {
    const auto ends_alike = [&](const std::string& other) { return other != key && other.ends_with(key.substr(dot)); };
    // An item's position, or a predictor's name among the loadings, says nothing by itself.
    const bool is_bare = key.find_first_of("0123456789", dot) == dot + 1 || key.substr(0, dot).ends_with("loadings");
    if (!is_bare && std::none_of(keys.begin(), keys.end(), ends_alike)) return key.substr(dot + 1);
  }
  return key;
}

std::string brief_label(const Json& row, const Json& summary) {
  std::vector<std::string> parts;
  for (const std::string& key : label_keys(summary)) {
    const Json& value = row.at(key);
    // A null n means that all of a file's rows are used, so the label gives their number.
    if (value.is_null() && key == "design.layout.n" && row.contains("n"))
      parts.push_back("n = " + bare_values(row.at("n")));
    if (value.is_null()) continue;
    const std::string text = value.is_object() ? object_label(value, key, summary.at("scenarios")) : bare_values(value);
    const bool names_itself =
        key == "case" || (value.is_object() && !text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0);
    parts.push_back(names_itself ? text : short_key(key, summary) + " = " + text);
  }
  return listed(parts, 100);
}

std::string scenario_name(const Json& summary, std::size_t number) {
  return with_label(std::to_string(number), brief_label(scenario_numbered(summary, number), summary));
}

std::string group_name(const Json& row, const Json& summary) {
  return with_label(text_at(row, "scenarios"), brief_label(row, summary));
}

}  // namespace bml
