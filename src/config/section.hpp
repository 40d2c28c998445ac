#pragma once

#include <optional>
#include <string>
#include <vector>

#include "config/json.hpp"
#include "system/path.hpp"

namespace bml {

// Reads one object of a validated config, and records every setting used, defaults included, in a resolved config.
class Section {
 public:
  // Paths are relative to `directory`. `defaults`, if given, collects the default of each key that is read. All must
  // outlive the section.
  Section(const Json& given, Json& resolved, const Path& directory, Json* defaults = nullptr)
      : given_(given), resolved_(resolved), directory_(directory), defaults_(defaults) {}

  Section section(const std::string& key) const { return {*this, key}; }
  Section item(std::size_t index) const { return {*this, std::to_string(index)}; }

  // What the user gave, or null. This alone records nothing.
  const Json& given(const std::string& key) const;
  bool has(const std::string& key) const { return !given(key).is_null(); }

  void record(const std::string& key, Json setting) const { resolved_[pointer_ / key] = std::move(setting); }

  const Json& value(const std::string& key, const Json& fallback = nullptr) const;

  template <class Value>
  Value get(const std::string& key, const Value& fallback) const {
    return value(key, fallback).template get<Value>();
  }

  // The same for a key whose default would only clutter the resolved config.
  template <class Value>
  Value get_unrecorded(const std::string& key, const Value& fallback) const {
    note_default(key, fallback);
    return has(key) ? get(key, fallback) : fallback;
  }

  template <class Value>
  std::optional<Value> find(const std::string& key) const {
    const Json& found = value(key);
    return found.is_null() ? std::nullopt : std::optional(found.get<Value>());
  }

  // `example` shows the user a value.
  template <class Value>
  Value require(const std::string& key, std::string_view example) const {
    require_present(key, example);
    return value(key).get<Value>();
  }

  // Recorded in full, so that the resolved config runs from anywhere.
  Path file(const std::string& key, std::string_view example) const;

  std::string path_of(const std::string& key) const { return path_.empty() ? key : path_ + "." + key; }
  void require_present(const std::string& key, std::string_view example) const;

 private:
  Section(const Section& parent, const std::string& key);
  void note_default(const std::string& key, const Json& fallback) const;

  const Json& given_;
  Json& resolved_;
  const Path& directory_;
  Json* defaults_;
  Json::json_pointer pointer_;
  std::string path_;
};

std::string full_path(const Path& directory, const std::string& path);

// The paths of the keys that were given and not read, such as `k` beside the neighbor type "rook".
std::vector<std::string> unused_keys(const Json& given, const Json& resolved);

}  // namespace bml
