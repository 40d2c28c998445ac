#pragma once

#include <string>
#include <vector>

#include "config/json.hpp"
#include "core/fail.hpp"
#include "system/path.hpp"

namespace bml {

// A config file with the overrides of --set applied.
class ConfigFile {
 public:
  ConfigFile(const Path& path, const std::vector<std::string>& overrides);
  // Takes the config as text, with paths relative to `folder`. `source` is its file name in messages, or empty.
  ConfigFile(std::string text, std::string source, Path folder, const std::vector<std::string>& overrides);

  const Path& folder() const { return folder_; }
  const Json& document() const { return document_; }
  const std::vector<std::string>& overridden_keys() const { return overridden_keys_; }

  // Sets a top-level key, as if the file had it.
  void set(const std::string& key, const Json& value) { document_[key] = value; }

  // Calls reader(document, the config's folder), and puts the file's name before any error.
  template <class Reader>
  auto read(Reader reader) const {
    try {
      return reader(document_, folder_);
    } catch (const InputError& error) {
      if (source_.empty()) throw;
      fail("{}: {}", source_, error.what());
    }
  }

 private:
  Path folder_;
  std::string source_;
  Json document_;
  std::vector<std::string> overridden_keys_;
};

}  // namespace bml
