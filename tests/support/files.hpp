#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "config/json.hpp"
#include "prepare/fit_input.hpp"

namespace bml::test {

// A path from the top of the repository.
std::filesystem::path source_path(const std::string& relative);

Json read_json(const std::filesystem::path& path);

using CsvRow = std::map<std::string, std::string>;
std::vector<CsvRow> read_csv(const std::filesystem::path& path);

// A new folder that goes at the end of its scope.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  std::filesystem::path write(const std::string& name, const std::string& content) const;

 private:
  std::filesystem::path path_;
};

// Reads what `bml fit` would, from a config's text with paths relative to a folder.
FitInput load_fit(const std::string& config, const std::filesystem::path& folder);

// The same for the text of a CSV file with the coordinates east and north. `more_data` starts with a comma.
FitInput load_table(const std::string& csv, const std::string& formula, const std::string& more_data = "");

// The messages of the warnings with a code, joined; empty if there is none.
std::string warning(const std::vector<Warning>& warnings, const std::string& code);

// The notes, joined.
std::string joined(const std::vector<std::string>& notes);

}  // namespace bml::test
