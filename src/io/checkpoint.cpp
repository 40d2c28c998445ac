#include "io/checkpoint.hpp"

#include <algorithm>

#include "bml/bml.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"
#include "io/checkpoint_records.hpp"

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

Json checkpoint_header(const StudyInput& input) {
  const Json scenarios = without_replications(input.settings);
  return {{"format_version", format_version},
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

std::vector<Warning> require_work_on(const std::filesystem::path& result_folder, const Json& settings,
                                     std::string_view remedy) {
  const std::filesystem::path path = checkpoint_log(result_folder).parent_path() / header_name;
  if (!exists(path)) fail("{} is missing. Restore it, {}.", shown(path), remedy);
  const Json saved = parse_stored(read_bytes(path));
  if (saved.is_object() && saved.value("format_version", Json()) > format_version) {
    fail("{} was written by a later version of bml. Use that version, {}.", shown(path), remedy);
  }
  if (!saved.is_object() || !saved.contains("scenarios") ||
      saved.value("checksum", Json()) != checksum(json_text(saved["scenarios"]))) {
    fail("{} is damaged. Restore it, {}.", shown(path), remedy);
  }
  if (const auto difference = study_difference(saved["scenarios"], without_replications(settings)))
    fail("{} holds work on another study: {}. Undo the change, {}.", shown(result_folder), *difference, remedy);
  const Json saved_version = saved.value("version", Json());
  if (saved_version == version()) return {};
  return {{"other_version", fmt::format("The work in {} was begun by bml {}, and this is {}. It is kept, but the "
                                        "results may differ from those of one version alone.",
                                        shown(result_folder), json_excerpt(saved_version), in_quotes(version()))}};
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
      header_(checkpoint_header(input)),
      results_(empty_results(input.scenarios)) {
  if (discard || !(exists(folder_ / header_name) || exists(folder_ / log_name))) return;
  warnings_ = require_work_on(result_folder, input.settings, start_over);
  if (!exists(folder_ / log_name)) return;
  const LogState state = load_records(read_bytes(folder_ / log_name), results_);
  log_end_ = state.end;
  if (state.damaged_bytes > 0) {
    warnings_.push_back(
        {"damaged_checkpoint",
         fmt::format("The checkpoint has {} that fail their checksum. Any work that they held is done again.",
                     counted(state.damaged_bytes, "byte"))});
  }
  for (const ScenarioResults& scenario : results_) {
    loaded_ += std::count_if(scenario.replications.begin(), scenario.replications.end(),
                             [](const Replication& one) { return !one.outcomes.empty(); });
  }
}

void Checkpoint::save(const std::string& record) {
  // Nothing on disk changes until there is work to save, so a config that fails at once leaves no trace.
  if (!log_) {
    create_folder(folder_);
    if (exists(folder_ / log_name)) resize_file(folder_ / log_name, log_end_);
    if (log_end_ == 0)
      write_whole_file(folder_ / header_name, [&](OutputFile& file) { file.write(json_text(header_)); });
    log_.emplace(folder_ / log_name, OutputFile::Mode::append);
  }
  log_->write(record);
  log_->flush();
  if (std::chrono::steady_clock::now() - synced_ > std::chrono::seconds(3)) sync();
}

void Checkpoint::sync() {
  if (log_) log_->sync();
  synced_ = std::chrono::steady_clock::now();
}

StudyObserver Checkpoint::observer(ProgressCallback progress) {
  return {[this](std::size_t scenario, const ScenarioFacts& facts) { save(facts_record(scenario, facts)); },
          [this](std::size_t scenario, std::size_t number, const Replication& replication) {
            save(replication_record(scenario, number, replication));
          },
          std::move(progress)};
}

}  // namespace bml
