#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "config/json.hpp"

namespace bml {

enum class ConfigKind { fit, study };

// One key of a config: the source for validation, for the JSON Schemas, and for the check of the docs.
struct Key {
  enum Type : unsigned { null = 1, boolean = 2, integer = 4, number = 8, text = 16, object = 32, list = 64, any = 127 };

  struct Range {
    double least = -std::numeric_limits<double>::infinity();
    double most = std::numeric_limits<double>::infinity();
    bool excludes_least = false;
    bool excludes_most = false;
  };

  // "[]" stands for a list's items, and "*" for an object's keys where the user chooses them.
  std::string path;
  unsigned types;
  std::string_view description;
  Range range{};
  // If not empty, the only texts allowed.
  std::vector<std::string> choices{};
};

const std::vector<Key>& config_keys(ConfigKind kind);

// The keys directly under an object's path, with their own names.
std::vector<std::pair<std::string, const Key*>> keys_under(ConfigKind kind, const std::string& path);

const Key* find_key(ConfigKind kind, const std::string& path);

// Refuses unknown keys, wrong types and values out of range.
void validate_keys(const Json& document, ConfigKind kind);

}  // namespace bml
