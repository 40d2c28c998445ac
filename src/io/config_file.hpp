#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "config/json.hpp"
#include "core/fail.hpp"

namespace bml {

// A config file with the overrides of --set applied.
class ConfigFile {
 public:
  ConfigFile(std::filesystem::path path, const std::vector<std::string>& overrides);

  const Json& document() const { return document_; }
  const std::vector<std::string>& overridden_keys() const { return overridden_keys_; }

  // Calls reader(document, the config's folder), and puts the file's name before any error.
  template <class Reader>
  auto read(Reader reader) const {
    try {
      return reader(document_, path_.parent_path());
    } catch (const InputError& error) {
      fail("{}: {}", source_, error.what());
    }
  }

 private:
  std::filesystem::path path_;
  std::string source_;
  Json document_;
  std::vector<std::string> overridden_keys_;
};

}  // namespace bml
