#include "io/checkpoint.hpp"

#include <algorithm>
#include <utility>

#include "bml/bml.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"
#include "study/earlier_work.hpp"

namespace bml {
namespace {

constexpr const char* header_name = "study.json";
constexpr const char* log_name = "records.bin";
constexpr std::string_view start_over = "pass --force to discard the saved work, or choose another --out";

// The number of replications is left out, so that a study can be extended.
Json without_replications(Json scenarios) {
  for (Json& scenario : scenarios) scenario.erase("replications");
  return scenarios;
}

Json checkpoint_header(const Json& scenarios) {
  return {{"format_version", checkpoint_version},
          {"program", "bml"},
          {"version", version()},
          {"checksum", checksum(json_text(scenarios))},
          {"scenarios", scenarios}};
}

// Names the first setting that differs. An absent key counts as null.
std::optional<std::string> first_difference(const Json& saved, const Json& now, const std::string& path) {
  const auto member = [](const Json& object, const std::string& key) {
    return object.contains(key) ? object[key] : Json();
  };
  const auto inner = [&](const std::string& step) { return path.empty() ? step : path + "." + step; };
  if (saved.is_object() && now.is_object()) {
    for (const Json* side : {&saved, &now}) {
      for (const auto& entry : side->items()) {
        if (auto found = first_difference(member(saved, entry.key()), member(now, entry.key()), inner(entry.key())))
          return found;
      }
    }
    return std::nullopt;
  }
  if (saved.is_array() && now.is_array() && saved.size() == now.size() && !saved.empty() && saved[0].is_object()) {
    for (std::size_t index = 0; index < saved.size(); ++index) {
      if (auto found = first_difference(saved[index], now[index], inner(std::to_string(index)))) return found;
    }
    return std::nullopt;
  }
  if (saved == now) return std::nullopt;
  if (path.ends_with(".file")) return fmt::format("the content of {} has changed", in_quotes(path));
  return fmt::format("{} was {} and is now {}", in_quotes(path), json_excerpt(saved), json_excerpt(now));
}

}  // namespace

std::filesystem::path checkpoint_log(const std::filesystem::path& result_folder) {
  return result_folder / "checkpoint" / log_name;
}

RecordFormat saved_format(const std::filesystem::path& result_folder, const Json& settings, std::string_view remedy,
                          std::vector<Warning>& warnings) {
  const std::filesystem::path path = checkpoint_log(result_folder).parent_path() / header_name;
  if (!exists(path)) fail("{} is missing. Restore it, {}.", shown(path), remedy);
  const Json saved = parse_stored(read_bytes(path));
  if (saved.is_object() && saved.value("format_version", Json()) > checkpoint_version) {
    fail("{} was written by a later version of bml. Use that version, {}.", shown(path), remedy);
  }
  if (!saved.is_object() || !saved.contains("scenarios") ||
      saved.value("checksum", Json()) != checksum(json_text(saved["scenarios"]))) {
    fail("{} is damaged. Restore it, {}.", shown(path), remedy);
  }
  if (const auto difference = study_difference(saved["scenarios"], without_replications(settings)))
    fail("{} holds work on another study: {}. Undo the change, {}.", shown(result_folder), *difference, remedy);
  if (saved.value("format_version", Json()) != checkpoint_version) return RecordFormat(saved["scenarios"], 1);
  if (const Json saved_version = saved.value("version", Json()); saved_version != version()) {
    warnings.push_back(
        {"other_version", fmt::format("The work in {} was begun by bml {}, and this is {}. It is kept, but the "
                                      "results may differ from those of one version alone.",
                                      shown(result_folder), json_excerpt(saved_version), in_quotes(version()))});
  }
  return RecordFormat(saved["scenarios"]);
}

void require_own_records(const LogState& state, const std::filesystem::path& result_folder, std::string_view remedy) {
  if (state.foreign_records == 0) return;
  fail("{} holds {} of another study than the {} beside it. Restore it, {}.", shown(checkpoint_log(result_folder)),
       counted(state.foreign_records, "record"), header_name, remedy);
}

Warning outdated_work_warning(std::size_t replications) {
  return {"outdated_work",
          fmt::format("Doing {} again, which bml 0.1 saved. Its rule for pairs that join two blocks made intervals too "
                      "short, and old and new results are never mixed. Scenarios that come out the same are kept.",
                      counted(replications, "replication"))};
}

std::optional<std::string> study_difference(const Json& before, const Json& now) {
  const std::string counts = before.size() == now.size() ? ""
                                                         : fmt::format(R"("vary" and "cases" gave {} and now give {})",
                                                                       counted(before.size(), "scenario"), now.size());
  for (std::size_t index = 0; index < std::min(before.size(), now.size()); ++index) {
    if (const auto difference = first_difference(before[index], now[index], "")) {
      return fmt::format("{}in scenario {}, {}", counts.empty() ? "" : counts + ", and ", index + 1, *difference);
    }
  }
  return counts.empty() ? std::nullopt : std::optional(counts);
}

Checkpoint::Checkpoint(const std::filesystem::path& result_folder, const StudyInput& input, bool discard)
    : folder_(checkpoint_log(result_folder).parent_path()),
      settings_(without_replications(input.settings)),
      format_(settings_),
      results_(empty_results(input.scenarios)) {
  if (discard || !(exists(folder_ / header_name) || exists(folder_ / log_name))) return;
  const RecordFormat saved = saved_format(result_folder, input.settings, start_over, warnings_);
  if (!exists(folder_ / log_name)) return;
  if (saved.version() < checkpoint_version) {
    earlier_format_ = saved;
    return;
  }

  const LogState state = saved.read(read_bytes(folder_ / log_name), loader_into(results_));
  require_own_records(state, result_folder, start_over);
  log_end_ = state.end;
  if (log_end_ > 0) format_ = saved;
  if (state.damaged_bytes > 0) {
    warnings_.push_back(
        {"damaged_checkpoint",
         fmt::format("The checkpoint has {} that fail their checksum. Any work that they held is done again.",
                     counted(state.damaged_bytes, "byte"))});
  }
}

void Checkpoint::load_earlier_work(std::span<const Scenario> scenarios) {
  if (!earlier_format_) return;
  const std::string log = read_bytes(folder_ / log_name);
  // Records of version 2 are here only if a crash cut the change of versions short. Any that do not fit are done again.
  earlier_format_->read(log, loader_into(results_));
  const std::size_t saved = finished_replications(results_);
  const std::vector<bool> is_kept = clear_outdated_results(scenarios, results_);
  if (const std::size_t kept = finished_replications(results_); kept < saved)
    warnings_.push_back(outdated_work_warning(saved - kept));
  // From the log, which may hold more replications than are asked for now.
  earlier_format_->read(log, {[&](std::size_t scenario, const ScenarioFacts& facts) {
                                if (is_kept[scenario]) migrated_records_ += format_.record(scenario, facts);
                              },
                              [&](std::size_t scenario, std::size_t number, const Replication& replication) {
                                if (is_kept[scenario] && is_usable(replication))
                                  migrated_records_ += format_.record(scenario, number, replication);
                              }});
}

// The log goes first, so that a new header never stands beside old records.
void Checkpoint::open_log() {
  if (log_end_ > 0) {
    resize_file(folder_ / log_name, log_end_);
  } else {
    if (exists(folder_ / log_name))
      write_whole_file(folder_ / log_name, [&](OutputFile& file) { file.write(std::exchange(migrated_records_, {})); });
    write_whole_file(folder_ / header_name,
                     [&](OutputFile& file) { file.write(json_text(checkpoint_header(settings_))); });
  }
  log_.emplace(folder_ / log_name, OutputFile::Mode::append);
  sync_folder(folder_);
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
