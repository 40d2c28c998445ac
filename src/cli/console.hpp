#pragma once

#include <vector>

#include "bml/result.hpp"
#include "cli/commands.hpp"
#include "cli/progress_bar.hpp"

namespace bml {

// What a command tells its user: tables on standard output, all else on standard error. --quiet leaves the tables and
// the warnings.
class Console {
 public:
  explicit Console(const Arguments& arguments) : quiet_(arguments.quiet), bar_(quiet_) {}

  // Drives the progress bar. Empty where there is none.
  ProgressCallback progress();

  void print(std::string_view text);
  void print_file(const Path& path);
  void note(std::string_view text);
  void warn(const std::vector<Warning>& warnings);

 private:
  bool quiet_;
  ProgressBar bar_;
};

}  // namespace bml
