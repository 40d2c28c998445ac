#pragma once

#include <chrono>
#include <optional>

#include "checkpoint/checkpoint_records.hpp"
#include "prepare/study_input.hpp"
#include "store/output_file.hpp"
#include "study/work_queue.hpp"

namespace bml {

// Refuses a log that holds records of another study.
void require_own_records(const LogState& state, const std::filesystem::path& result_folder, std::string_view remedy);

// Says that so many replications from a checkpoint of an earlier format are done again.
Warning outdated_work_warning(std::size_t replications, int format);

// A study's saved work, in checkpoint/ under its result folder, which the caller has locked.
class Checkpoint {
 public:
  // Loads what is saved. Refuses work unless the study is the same or has grown, or with `discard` starts afresh.
  // Work of an earlier format is not loaded yet.
  Checkpoint(const std::filesystem::path& result_folder, const StudyInput& input, bool discard);

  const std::vector<StudyPart>& parts() const { return header_.parts; }
  // In step with the parts.
  std::vector<ScenarioResults>& results() { return results_; }
  // Loads what still holds of that work, and warns that the rest will be done again.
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
  const Json& settings_;
  std::vector<Warning> warnings_;
  bool has_saved_work_;
  CheckpointHeader header_;
  RecordFormat format_;
  std::vector<ScenarioResults> results_;
  std::size_t log_end_ = 0;
  // The records from version 1 that still hold, which replace the log.
  std::string migrated_records_;
  std::optional<OutputFile> log_;
  std::chrono::steady_clock::time_point synced_ = std::chrono::steady_clock::now();
};

}  // namespace bml
