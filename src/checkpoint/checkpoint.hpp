#pragma once

#include <chrono>
#include <optional>

#include "checkpoint/checkpoint_records.hpp"
#include "scenarios/study_input.hpp"
#include "store/output_file.hpp"
#include "study/work_queue.hpp"

namespace bml {

// Refuses a log that holds records of another study.
void require_own_records(const LogState& state, const Path& result_folder, std::string_view remedy);

// Warns that this many replications, saved in an older checkpoint format, will be run again.
Warning outdated_work_warning(std::size_t replications, int format);

// A study's saved work, in checkpoint/ under its result folder, which the caller has locked.
class Checkpoint {
 public:
  // Loads the saved work, or ignores it with `discard`. Refuses it unless the study is unchanged or only extended. Work
  // in an older format is left for load_earlier_work().
  Checkpoint(const Path& result_folder, const StudyInput& input, bool discard);

  const std::vector<StudyPart>& parts() const { return header_.parts; }
  // Holds one entry for each of parts().
  std::vector<ScenarioResults>& results() { return results_; }
  // Loads the results in an older format that are still valid, and warns that the rest will be run again.
  void load_earlier_work(std::span<const Scenario> scenarios);
  // These warnings concern the checkpoint rather than the study, so they stay out of the results.
  const std::vector<Warning>& warnings() const { return warnings_; }

  // Returns an observer that saves finished work. Each record goes to the operating system at once, so it survives a
  // killed process, and is synced to disk within seconds.
  StudyObserver observer(ProgressCallback progress);
  void sync();

 private:
  void open_log();
  void save(const std::string& record);

  Path folder_;
  const Json& settings_;
  std::vector<Warning> warnings_;
  bool has_saved_work_;
  CheckpointHeader header_;
  RecordFormat format_;
  std::vector<ScenarioResults> results_;
  std::size_t log_end_ = 0;
  // The still valid records of an older format, re-encoded. They replace the log.
  std::string migrated_records_;
  std::optional<OutputFile> log_;
  std::chrono::steady_clock::time_point synced_ = std::chrono::steady_clock::now();
};

}  // namespace bml
