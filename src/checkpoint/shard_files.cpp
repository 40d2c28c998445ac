#include "checkpoint/shard_files.hpp"

#include <charconv>
#include <cstdlib>
#include <map>

#include "checkpoint/checkpoint.hpp"
#include "checkpoint/study_difference.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"
#include "input/config_file.hpp"
#include "method/methods.hpp"
#include "store/replacement.hpp"
#include "study/earlier_work.hpp"

namespace bml {
namespace {

std::optional<std::size_t> whole_number(std::string_view text) {
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

Shard slurm_shard() {
  const auto variable = [](const std::string& name, std::optional<std::size_t> fallback = std::nullopt) {
    const char* text = std::getenv(("SLURM_ARRAY_TASK_" + name).c_str());
    const auto number = text == nullptr ? fallback : whole_number(text);
    if (!number)
      fail("--shard slurm needs SLURM_ARRAY_TASK_{}. Submit with sbatch --array=1-N, or give --shard I/N.", name);
    return *number;
  };
  const std::size_t id = variable("ID");
  const std::size_t count = variable("COUNT");
  const std::size_t first = variable("MIN", 1);
  const std::size_t step = std::max<std::size_t>(1, variable("STEP", 1));
  const std::size_t last = first + (count - 1) * step;
  if (count == 0 || id < first || id > last || variable("MAX", last) != last) {
    fail("--shard slurm needs an array without gaps. To rerun single tasks, give --shard $SLURM_ARRAY_TASK_ID/N.");
  }
  return {(id - first) / step + 1, count};
}

struct ShardFolder {
  Path path;
  Shard shard;
  Json settings;
  std::vector<std::size_t> sizes;
  std::vector<Warning> warnings;
};

ShardFolder read_shard_folder(const Path& path, Inputs& inputs) {
  settle_folder(path);
  if (!exists(path / shard_file_name)) {
    fail("{} is not a finished shard: it has no {}. Run bml study with " BML_OPTION("--shard") " to its end.",
         shown(path), shard_file_name);
  }
  try {
    const Json document = parse_stored(inputs.bytes(path / shard_file_name));
    if (document.at("format_version") > format_version)
      fail("{} was written by a later version of bml. Use that version.", shown(path));
    ShardFolder folder{
        path, {document.at("shard"), document.at("shards")}, document.at("settings"), document.at("sizes")};
    for (const Json& warning : document.at("warnings"))
      folder.warnings.push_back({warning.at("code"), warning.at("message")});
    const auto lists_methods = [](const Json& settings) { return settings.at("methods").is_array(); };
    if (!folder.settings.empty() && std::all_of(folder.settings.begin(), folder.settings.end(), lists_methods) &&
        folder.shard.index >= 1 && folder.shard.index <= folder.shard.count &&
        folder.sizes.size() == folder.settings.size())
      return folder;
  } catch (const Json::exception&) {
    // Refused below, like a document that parses and makes no sense.
  }
  fail("{} is damaged. Run that shard's command again; its saved work is kept.", shown(path / shard_file_name));
}

// A study may have grown by further methods in some shards only. This takes those out of a shard's settings again.
Json without_later_methods(const Json& first, Json settings) {
  for (std::size_t index = 0; index < std::min(first.size(), settings.size()); ++index) {
    const Json& shared = first.at(index).at("methods");
    Json& own = settings.at(index).at("methods");
    if (std::mismatch(shared.begin(), shared.end(), own.cbegin(), own.cend()).first == shared.end()) own = shared;
  }
  return settings;
}

void require_complete_set(const std::vector<ShardFolder>& folders, std::span<const std::string> defaults) {
  const ShardFolder& first = folders[0];
  std::map<std::size_t, const ShardFolder*> by_index;
  for (const ShardFolder& folder : folders) {
    if (const auto difference =
            study_difference(first.settings, without_later_methods(first.settings, folder.settings), defaults)) {
      fail("{} is from another config than {}: {}. Leave it out, or run it again.", shown(folder.path),
           shown(first.path), *difference);
    }
    if (folder.shard.count != first.shard.count) {
      fail("{} is one of {} shards, and {} one of {}. Merge one split only.", shown(folder.path), folder.shard.count,
           shown(first.path), first.shard.count);
    }
    if (const auto [known, is_new] = by_index.emplace(folder.shard.index, &folder); !is_new) {
      fail("shard {} is repeated, in {} and {}. Give it once.", folder.shard.index, shown(known->second->path),
           shown(folder.path));
    }
  }
  std::vector<std::string> absent;
  for (std::size_t index = 1; index <= std::min(first.shard.count, limits::shards); ++index) {
    if (!by_index.contains(index)) absent.push_back(std::to_string(index));
  }
  if (!absent.empty())
    fail("missing of the {} shards: {}. Run them, and give every folder.", first.shard.count, listed(absent, 30));
}

constexpr std::string_view rerun_shard = "or run that shard again to its end, with " BML_OPTION("--force");

void add_saved_work(const ShardFolder& folder, const CheckpointHeader& header, std::span<const Scenario> scenarios,
                    std::span<const Scenario> wanted, std::vector<ScenarioResults>& all, Inputs& inputs) {
  std::vector<ScenarioResults> results = empty_results(PartScenarios(scenarios, header.parts).all());
  const RecordFormat format(header.parts, header.format);
  require_own_records(format.read(inputs.bytes(checkpoint_log(folder.path)), loader_into(results)), folder.path,
                      rerun_shard);
  results = join_parts(scenarios, header.parts, std::move(results));
  for (std::size_t index = 0; index < results.size(); ++index) {
    const std::vector<Method>& methods = scenarios[index].options.methods;
    if (methods != wanted[index].options.methods)
      results[index] = with_methods_of(wanted[index], methods, results[index]);
  }
  hand_over_missing(results, all, loader_into(all));
  for (std::size_t scenario = 0; scenario < results.size(); ++scenario) {
    bool is_whole = results[scenario].facts || !folder.shard.holds(scenario + 1);
    const std::vector<Replication>& replications = results[scenario].replications;
    for (std::size_t number = folder.shard.index; number <= replications.size(); number += folder.shard.count) {
      is_whole = is_whole && replications[number - 1].has_run();
    }
    if (!is_whole)
      fail("{} lacks work on scenario {}. Run that shard's command again; it resumes.", shown(folder.path),
           scenario + 1);
  }
}

// Returns the study as this shard ran it, including methods that other shards lack.
StudyInput as_run_by(const ShardFolder& shard, StudyInput input) {
  for (std::size_t index = 0; index < input.scenarios.size(); ++index) {
    const Json& names = shard.settings[index]["methods"];
    std::vector<Method>& methods = input.scenarios[index].options.methods;
    for (std::size_t later = input.settings[index]["methods"].size(); later < names.size(); ++later)
      methods.push_back(parse_method(names[later].get<std::string>()));
    input.settings[index]["methods"] = names;
  }
  return input;
}

// Reads the study's inputs, if the files that the shards read are present and unchanged.
std::optional<StudyInput> inputs_at_hand(const MergedShards& merged, Inputs& inputs) {
  try {
    StudyInput input = read_study_input(merged.config, inputs);
    if (!study_difference(merged.input.settings, input.settings, input.defaults)) return input;
  } catch (const InputError&) {
    // A merge can do without the inputs.
  }
  return std::nullopt;
}

// Collects the work of the shards that share one older checkpoint format.
struct EarlierShards {
  std::vector<ScenarioResults> results;
  std::vector<std::string> folders{};
};

// Merges the still valid results of an older format. Rerunning the rest, or checking format 1, needs the inputs.
void add_earlier_work(int format, EarlierShards earlier, std::size_t shards, MergedShards& merged, Inputs& inputs) {
  const bool has_outdated = std::ranges::any_of(
      merged.input.scenarios, [&](const Scenario& scenario) { return is_outdated(scenario, format); });
  if (format > 1 && !has_outdated)
    return hand_over_missing(earlier.results, merged.results, loader_into(merged.results));
  std::optional<StudyInput> input = inputs_at_hand(merged, inputs);
  const bool can_redo = input && std::ranges::none_of(input->scenarios, &UserParts::any, &Scenario::user);
  if (!can_redo && earlier.folders.size() < shards) {
    fail(
        "{} ran {} and another version the other shards. Their results follow different rules, and the study's input "
        "files or your own code are not here to do the old ones again. Run the commands of those shards again.",
        release_of_format(format), listed(earlier.folders));
  }
  if (!can_redo) {
    merged.results = std::move(earlier.results);
    merged.is_outdated = true;
    if (has_outdated) {
      merged.input.warnings.push_back(
          {"outdated_work", fmt::format("{} ran these shards. Corrections since then change their results, and the "
                                        "study's input files or your own code are not here to do them again. Run the "
                                        "shards' commands again where those are.",
                                        release_of_format(format))});
    }
    return;
  }

  merged.input = std::move(*input);
  const std::size_t saved = finished_replications(earlier.results);
  clear_outdated_results(merged.input.scenarios, earlier.results, format, shards);
  if (const std::size_t kept = finished_replications(earlier.results); kept < saved)
    merged.warnings.push_back(outdated_work_warning(saved - kept, format));
  hand_over_missing(earlier.results, merged.results, loader_into(merged.results));
}

}  // namespace

Shard parse_shard(const std::string& text) {
  if (text == "slurm") return slurm_shard();
  const std::size_t slash = std::min(text.find('/'), text.size());
  const auto index = whole_number(std::string_view(text).substr(0, slash));
  const auto count = whole_number(std::string_view(text).substr(std::min(slash + 1, text.size())));
  if (!index || !count || *index < 1 || *index > *count || *count > limits::shards) {
    fail(BML_OPTION("--shard") " is {}. Write I/N with I from 1 to N and N at most {}, or \"slurm\".", in_quotes(text),
         grouped(limits::shards));
  }
  return {*index, *count};
}

void require_place_for(Shard shard, const Path& folder) {
  constexpr std::string_view advice =
      "Give each shard its own " BML_OPTION("--out") ", or pass " BML_OPTION("--force") " to discard that work.";
  if (exists(folder / summary_file_name)) fail("{} holds the results of a whole study. {}", shown(folder), advice);
  const Json mark = exists(folder / shard_file_name) ? parse_stored(read_bytes(folder / shard_file_name)) : Json();
  if (mark.is_object() && (mark.value("shard", Json()) != shard.index || mark.value("shards", Json()) != shard.count))
    fail("{} holds shard {} of {}. {}", shown(folder), json_line(mark.value("shard", Json())),
         json_line(mark.value("shards", Json())), advice);
}

Json shard_json(Shard shard, const StudyInput& input) {
  Json document{{"format_version", format_version}, {"shard", shard.index},      {"shards", shard.count},
                {"sizes", Json::array()},           {"warnings", Json::array()}, {"settings", input.settings}};
  for (const Scenario& scenario : input.scenarios) document["sizes"].push_back(scenario.design.layout.size);
  for (const Warning& warning : input.warnings)
    document["warnings"].push_back({{"code", warning.code}, {"message", warning.message}});
  return document;
}

MergedShards merge_shards(const std::vector<std::string>& folders, Inputs& inputs) {
  std::vector<ShardFolder> shards;
  shards.reserve(folders.size());
  for (const std::string& folder : folders) shards.push_back(read_shard_folder(folder, inputs));

  const auto method_count = [](const ShardFolder& shard) { return shard.settings[0]["methods"].size(); };
  std::ranges::stable_sort(shards, {}, method_count);
  const ShardFolder& first = shards[0];
  MergedShards merged{ConfigFile(first.path / config_file_name, {}).read(read_study_config),
                      {{}, first.settings, first.warnings}};
  const auto without_files = [](Json settings) {
    // Whether a layout is in degrees may have been settled by its file.
    for (Json& scenario : settings) scenario.merge_patch({{"design", {{"layout", {{"geographic", nullptr}}}}}});
    return with_files_replaced(settings, [](const std::string&) { return ""; });
  };
  Json configured = Json::array();
  for (const ScenarioConfig& scenario : merged.config.scenarios) {
    configured.push_back(scenario.resolved);
    merged.input.defaults.push_back(scenario.defaults);
  }
  require_complete_set(shards, merged.input.defaults);
  if (method_count(first) < method_count(shards.back())) {
    merged.notes.push_back(fmt::format(
        "Merged the {} of {}. The further ones of {} are left out, until the other shards are run with them too.",
        counted(method_count(first), "method"), shown(first.path), shown(shards.back().path)));
  }
  if (const auto difference =
          study_difference(without_files(first.settings), without_files(configured), merged.input.defaults)) {
    fail("{} has been edited since the shard ran: {}. Undo that.", shown(first.path / config_file_name), *difference);
  }
  for (const ScenarioConfig& config : merged.config.scenarios) {
    Scenario& scenario = merged.input.scenarios.emplace_back(scenario_without_files(config));
    scenario.number = merged.input.scenarios.size();
    scenario.design.layout.size = first.sizes[scenario.number - 1];
    take_truths(first.settings[scenario.number - 1], scenario);
  }
  merged.results = empty_results(merged.input.scenarios);
  std::map<int, EarlierShards> earlier;
  for (const ShardFolder& shard : shards) {
    // A later run with --force may have replaced the work, and stopped before it replaced the mark.
    const StudyInput own = as_run_by(shard, merged.input);
    const CheckpointHeader header = read_checkpoint_header(shard.path, own, rerun_shard, merged.warnings);
    std::vector<ScenarioResults>* results = &merged.results;
    if (header.format < checkpoint_version) {
      EarlierShards& alike = earlier[header.format];
      if (alike.folders.empty()) alike.results = empty_results(merged.input.scenarios);
      alike.folders.push_back(shown(shard.path));
      results = &alike.results;
    }
    add_saved_work(shard, header, own.scenarios, merged.input.scenarios, *results, inputs);
  }
  for (auto& [format, alike] : earlier) add_earlier_work(format, std::move(alike), shards.size(), merged, inputs);
  return merged;
}

}  // namespace bml
