#pragma once

#include <map>
#include <string>
#include <vector>

#include "config/json.hpp"
#include "prepare/fit_input.hpp"
#include "system/path.hpp"

namespace bml::test {

// A path from the top of the repository.
Path source_path(const std::string& relative);

Json read_json(const Path& path);

using CsvRow = std::map<std::string, std::string>;
std::vector<CsvRow> read_csv(const Path& path);

// A new folder that goes at the end of its scope.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const Path& path() const { return path_; }
  Path operator/(const std::string& name) const { return path_ / name; }
  Path write(const std::string& name, const std::string& content) const;

 private:
  Path path_;
};

// Reads what `bml fit` would, from a config's text with paths relative to a folder.
FitInput load_fit(const std::string& config, const Path& folder);

// The same for the text of a CSV file with the coordinates east and north. `more_data` starts with a comma.
FitInput load_table(const std::string& csv, const std::string& formula, const std::string& more_data = "");

// The messages of the warnings with a code, joined; empty if there is none.
std::string warning(const std::vector<Warning>& warnings, const std::string& code);

// The notes, joined.
std::string joined(const std::vector<std::string>& notes);

}  // namespace bml::test
