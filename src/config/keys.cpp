#include "config/keys.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

std::string joined_path(const std::string& path, const std::string& name) {
  return path.empty() ? name : path + "." + name;
}

unsigned types_of(const Json& value) {
  if (value.is_number()) return Key::number | (is_whole(value) ? Key::integer : 0U);
  return value.is_null()      ? Key::null
         : value.is_boolean() ? Key::boolean
         : value.is_string()  ? Key::text
         : value.is_object()  ? Key::object
                              : Key::list;
}

bool in_range(double value, const Key::Range& range) {
  return (range.excludes_least ? value > range.least : value >= range.least) &&
         (range.excludes_most ? value < range.most : value <= range.most);
}

std::string range_rule(const Key::Range& range) {
  std::vector<std::string> bounds;
  if (std::isfinite(range.least))
    bounds.push_back(fmt::format("{} {}", range.excludes_least ? "above" : "at least", range.least));
  if (std::isfinite(range.most))
    bounds.push_back(fmt::format("{} {}", range.excludes_most ? "below" : "at most", range.most));
  return bounds.empty() ? "" : fmt::format(" ({})", fmt::join(bounds, " and "));
}

class Validator {
 public:
  explicit Validator(ConfigKind kind) : kind_(kind) {}

  // `pattern` is the path as the key table has it, and `path` as the user has it.
  void check_members(const Json& object, const std::string& pattern, const std::string& path) const {
    for (const auto& [name, value] : object.items()) {
      const bool is_plain = name.find_first_of(".[*") == std::string::npos;
      const Key* key = is_plain ? find_key(kind_, joined_path(pattern, name)) : nullptr;
      if (key == nullptr) key = find_key(kind_, joined_path(pattern, "*"));
      if (key == nullptr) refuse_unknown(name, pattern, path);
      check(value, *key, joined_path(path, name));
    }
  }

 private:
  void check(const Json& value, const Key& key, const std::string& path) const {
    if (key.types == Key::any) return;
    const bool is_choice = value.is_string() && !key.choices.empty();
    if ((types_of(value) & key.types) == 0 || (value.is_number() && !in_range(value.get<double>(), key.range)) ||
        (is_choice &&
         std::find(key.choices.begin(), key.choices.end(), value.get<std::string>()) == key.choices.end())) {
      fail("{} is {}. It must be {}.{}", in_quotes(path), json_excerpt(value), rule(key),
           is_choice ? did_you_mean(value.get<std::string>(), key.choices) : "");
    }
    if (value.is_object()) check_members(value, key.path, path);
    for (std::size_t index = 0; value.is_array() && index < value.size(); ++index) {
      check(value[index], *find_key(kind_, key.path + "[]"), fmt::format("{}[{}]", path, index));
    }
  }

  std::vector<std::string> names_under(const std::string& pattern) const {
    std::vector<std::string> names;
    for (const auto& entry : keys_under(kind_, pattern)) names.push_back(entry.first);
    return names;
  }

  std::string rule(const Key& key) const {
    std::vector<std::string> forms;
    if ((key.types & Key::boolean) != 0) forms.insert(forms.end(), {"true", "false"});
    if ((key.types & Key::integer) != 0) forms.push_back("a whole number" + range_rule(key.range));
    if ((key.types & Key::number) != 0) forms.push_back("a number" + range_rule(key.range));
    if ((key.types & Key::text) != 0 && key.choices.empty()) forms.emplace_back("text in quotes");
    for (const std::string& choice : key.choices) forms.push_back(in_quotes(choice));
    if ((key.types & Key::list) != 0) forms.emplace_back("a list in [ ]");
    if ((key.types & Key::object) != 0)
      forms.push_back("an object with keys among: " + listed(names_under(key.path), 20));
    const std::string last = forms.back();
    forms.pop_back();
    return forms.empty() ? last : fmt::format("{} or {}", fmt::join(forms, ", "), last);
  }

  [[noreturn]] void refuse_unknown(const std::string& name, const std::string& pattern, const std::string& path) const {
    const std::vector<std::string> known = names_under(pattern);
    std::string advice = did_you_mean(name, known);
    if (name.find('.') != std::string::npos) advice = R"( Nest keys, as in "codings": {"count": 100}.)";
    for (const Key& key : config_keys(kind_)) {
      if (advice.empty() && key.path.ends_with("." + name))
        advice = fmt::format(" Did you mean {}?", in_quotes(key.path));
    }
    if (pattern.empty() && (name == "design" || name == "data")) {
      advice = name == "design" ? " This is a study's config: run bml study." : " This is a fit's config: run bml fit.";
    }
    fail("unknown key {}.{}", in_quotes(joined_path(path, name)),
         advice.empty() ? " The keys here are " + listed(known, 20) + "." : advice);
  }

  ConfigKind kind_;
};

}  // namespace

const Key* find_key(ConfigKind kind, const std::string& path) {
  const std::vector<Key>& keys = config_keys(kind);
  const auto found = std::find_if(keys.begin(), keys.end(), [&](const Key& key) { return key.path == path; });
  return found == keys.end() ? nullptr : &*found;
}

std::vector<std::pair<std::string, const Key*>> keys_under(ConfigKind kind, const std::string& path) {
  const std::string prefix = path.empty() ? "" : path + ".";
  std::vector<std::pair<std::string, const Key*>> members;
  for (const Key& key : config_keys(kind)) {
    if (key.path.starts_with(prefix) && key.path.find_first_of(".[", prefix.size()) == std::string::npos) {
      members.emplace_back(key.path.substr(prefix.size()), &key);
    }
  }
  return members;
}

void validate_keys(const Json& document, ConfigKind kind) {
  if (!document.is_object()) fail("a config is one object in {{ }}, but this is {}.", json_excerpt(document));
  Validator(kind).check_members(document, "", "");
}

}  // namespace bml
