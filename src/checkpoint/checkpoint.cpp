#include "checkpoint/checkpoint.hpp"

#include <utility>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "study/earlier_work.hpp"

namespace bml {
namespace {

constexpr std::string_view start_over =
    "pass " BML_OPTION("--force") " to discard the saved work, or choose another " BML_OPTION("--out");

}  // namespace

void require_own_records(const LogState& state, const Path& result_folder, std::string_view remedy) {
  if (state.foreign_records == 0) return;
  fail("{} holds {} of another study than the study.json beside it. Restore it, {}.",
       shown(checkpoint_log(result_folder)), counted(state.foreign_records, "record"), remedy);
}

Warning outdated_work_warning(std::size_t replications, int format) {
  return {"outdated_work",
          fmt::format("Doing {} again, which {} saved. Corrections since then change their results, and old and new "
                      "results are never mixed. Scenarios that come out the same are kept.",
                      counted(replications, "replication"), release_of_format(format))};
}

Checkpoint::Checkpoint(const Path& result_folder, const StudyInput& input, bool discard)
    : folder_(result_folder),
      settings_(input.settings),
      has_saved_work_(!discard && (exists(checkpoint_header_path(folder_)) || exists(checkpoint_log(folder_)))),
      header_(has_saved_work_ ? read_checkpoint_header(folder_, input, start_over, warnings_) : fresh_header(input)),
      format_(header_.parts),
      results_(empty_results(PartScenarios(input.scenarios, header_.parts).all())) {
  has_saved_work_ = has_saved_work_ && exists(checkpoint_log(folder_));
  if (!has_saved_work_ || header_.format < checkpoint_version) return;

  const LogState state = format_.read(read_bytes(checkpoint_log(folder_)), loader_into(results_));
  require_own_records(state, result_folder, start_over);
  log_end_ = state.end;
  if (state.damaged_bytes > 0) {
    warnings_.push_back(
        {"damaged_checkpoint",
         fmt::format("The checkpoint has {} that fail their checksum. Any work that they held is done again.",
                     counted(state.damaged_bytes, "byte"))});
  }
}

void Checkpoint::load_earlier_work(std::span<const Scenario> scenarios) {
  if (!has_saved_work_ || header_.format == checkpoint_version) return;
  const RecordFormat earlier_format(header_.parts, header_.format);
  const std::string log = read_bytes(checkpoint_log(folder_));
  // Under format 1, records that do not fit come from a crash that cut a change of formats short, and are done again.
  const LogState state = earlier_format.read(log, loader_into(results_));
  if (header_.format > 1) require_own_records(state, folder_, start_over);
  const std::size_t saved = finished_replications(results_);
  if (header_.has_other_links) results_ = empty_results(scenarios);
  const std::vector<bool> is_kept = header_.has_other_links
                                        ? std::vector<bool>(scenarios.size())
                                        : clear_outdated_results(scenarios, results_, header_.format);
  if (const std::size_t kept = finished_replications(results_); kept < saved)
    warnings_.push_back(outdated_work_warning(saved - kept, header_.format));
  // The records are copied from the log, which may hold more replications than are asked for now.
  earlier_format.read(log, {[&](std::size_t scenario, const ScenarioFacts& facts) {
                              if (is_kept[scenario]) migrated_records_ += format_.record(scenario, facts);
                            },
                            [&](std::size_t scenario, std::size_t number, const Replication& replication) {
                              if (is_kept[scenario] && is_kept_from(header_.format, replication))
                                migrated_records_ += format_.record(scenario, number, replication);
                            }});
}

// A log is replaced before its header, so that a new header never stands beside old records. If the study has only been
// extended, the new header also fits the existing log.
void Checkpoint::open_log() {
  const Path log = checkpoint_log(folder_);
  if (log_end_ > 0) {
    resize_file(log, log_end_);
  } else if (exists(log)) {
    write_whole_file(log, [&](OutputFile& file) { file.write(std::exchange(migrated_records_, {})); });
  }
  if (log_end_ == 0 || header_.has_new_parts) {
    write_whole_file(checkpoint_header_path(folder_),
                     [&](OutputFile& file) { file.write(json_text(header_json(header_, settings_))); });
  }
  log_.emplace(log, OutputFile::Mode::append);
  sync_folder(log.parent_path());
}

void Checkpoint::save(const std::string& record) {
  // Nothing on disk changes until there is work to save, so a config that fails at once leaves no trace.
  if (!log_) open_log();
  log_->write(record);
  log_->flush();
  if (std::chrono::steady_clock::now() - synced_ > std::chrono::seconds(3)) sync();
}

void Checkpoint::sync() {
  if (log_) log_->sync();
  synced_ = std::chrono::steady_clock::now();
}

StudyObserver Checkpoint::observer(ProgressCallback progress) {
  return {[this](std::size_t scenario, const ScenarioFacts& facts) { save(format_.record(scenario, facts)); },
          [this](std::size_t scenario, std::size_t number, const Replication& replication) {
            save(format_.record(scenario, number, replication));
          },
          std::move(progress)};
}

}  // namespace bml
