#pragma once

#include <string>
#include <vector>

#include "bml/result.hpp"
#include "cli/commands.hpp"
#include "io/run_record.hpp"
#include "report/progress_bar.hpp"

namespace bml {

// What a command tells its user: tables on standard output, all else on standard error. --quiet leaves the tables and
// the warnings.
class Console {
 public:
  Console(std::string command, const Arguments& arguments)
      : quiet_(arguments.quiet), format_(arguments.format), bar_(quiet_), record_(std::move(command)) {}

  // Drives the progress bar and the timing of stages.
  const ProgressCallback& progress() const { return progress_; }
  RunRecord& record() { return record_; }
  Format format() const { return format_; }

  void print(std::string_view text);
  void print_file(const std::filesystem::path& path);
  void note(std::string_view text);
  void warn(const std::vector<Warning>& warnings);

 private:
  bool quiet_;
  Format format_;
  ProgressBar bar_;
  RunRecord record_;
  ProgressCallback progress_ = [this](std::string_view stage, std::size_t done, std::size_t total) {
    record_.enter(stage);
    bar_.update(stage, done, total);
  };
};

}  // namespace bml
