#pragma once

#include <chrono>
#include <optional>

#include "io/checkpoint_records.hpp"
#include "io/output_file.hpp"
#include "io/study_input.hpp"
#include "study/ledger.hpp"

namespace bml {

std::filesystem::path checkpoint_log(const std::filesystem::path& result_folder);

// The first way in which two lists of scenarios' settings differ, in words.
std::optional<std::string> study_difference(const Json& before, const Json& now);

// Reads the checkpoint's header. Refuses one that was made under other settings, with `remedy` as the last way out.
// Adds a warning if another version of bml made it.
RecordFormat saved_format(const std::filesystem::path& result_folder, const Json& settings, std::string_view remedy,
                          std::vector<Warning>& warnings);

// Refuses a log that holds records of another study.
void require_own_records(const LogState& state, const std::filesystem::path& result_folder, std::string_view remedy);

// Says that so many replications from a checkpoint of version 1 are done again.
Warning outdated_work_warning(std::size_t replications);

// A study's saved work, in checkpoint/ under its result folder, which the caller has locked.
class Checkpoint {
 public:
  // Loads what is saved. Refuses work that was done under other settings, or with `discard` starts afresh.
  // Work from version 1 is not loaded yet.
  Checkpoint(const std::filesystem::path& result_folder, const StudyInput& input, bool discard);

  std::vector<ScenarioResults>& results() { return results_; }
  // Loads what still holds of the work from version 1, and warns that the rest will be done again.
  void load_earlier_work(std::span<const Scenario> scenarios);
  // Of the saved work, and not of the study: they stay out of the results.
  const std::vector<Warning>& warnings() const { return warnings_; }

  // Saves finished work. Each record reaches the system at once, which a killed process cannot undo, and the disk
  // within seconds.
  StudyObserver observer(ProgressCallback progress);
  void sync();

 private:
  void open_log();
  void save(const std::string& record);

  std::filesystem::path folder_;
  // Without the numbers of replications, and as the header spells them.
  Json settings_;
  RecordFormat format_;
  std::vector<ScenarioResults> results_;
  std::vector<Warning> warnings_;
  std::size_t log_end_ = 0;
  // From version 1: its format, and the records that still hold, which replace the log.
  std::optional<RecordFormat> earlier_format_;
  std::string migrated_records_;
  std::optional<OutputFile> log_;
  std::chrono::steady_clock::time_point synced_ = std::chrono::steady_clock::now();
};

}  // namespace bml
