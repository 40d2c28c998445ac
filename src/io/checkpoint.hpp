#pragma once

#include <chrono>
#include <optional>

#include "io/output_file.hpp"
#include "io/study_input.hpp"
#include "study/ledger.hpp"

namespace bml {

std::filesystem::path checkpoint_log(const std::filesystem::path& result_folder);

// The first way in which two lists of scenarios' settings differ, in words.
std::optional<std::string> study_difference(const Json& before, const Json& now);

// Refuses a checkpoint that was made under other settings, and warns of one that another version of bml made.
std::vector<Warning> require_work_on(const std::filesystem::path& result_folder, const Json& settings,
                                     std::string_view remedy);

// A study's saved work, in checkpoint/ under its result folder, which the caller has locked.
class Checkpoint {
 public:
  // Loads what is saved. Refuses work that was done under other settings, or with `discard` starts afresh.
  Checkpoint(const std::filesystem::path& result_folder, const StudyInput& input, bool discard);

  std::vector<ScenarioResults>& results() { return results_; }
  std::size_t loaded_replications() const { return loaded_; }
  // Of the saved work, and not of the study: they stay out of the results.
  const std::vector<Warning>& warnings() const { return warnings_; }

  // Saves finished work. Each record reaches the system at once, which a killed process cannot undo, and the disk
  // within seconds.
  StudyObserver observer(ProgressCallback progress);
  void sync();

 private:
  void save(const std::string& record);

  std::filesystem::path folder_;
  Json header_;
  std::vector<ScenarioResults> results_;
  std::size_t loaded_ = 0;
  std::vector<Warning> warnings_;
  std::size_t log_end_ = 0;
  std::optional<OutputFile> log_;
  std::chrono::steady_clock::time_point synced_ = std::chrono::steady_clock::now();
};

}  // namespace bml
