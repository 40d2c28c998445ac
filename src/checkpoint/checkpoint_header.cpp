#include "checkpoint/checkpoint_header.hpp"

#include <algorithm>

#include "bml/bml.hpp"
#include "checkpoint/checkpoint_records.hpp"
#include "checkpoint/study_difference.hpp"
#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "method/methods.hpp"

namespace bml {
namespace {

std::vector<Method> methods_of_json(const Json& names) {
  std::vector<Method> methods;
  for (const Json& text : names) methods.push_back(parse_method(text.get<std::string>()));
  return methods;
}

Json methods_json(const std::vector<Method>& methods) {
  Json names = Json::array();
  for (const Method method : methods) names.push_back(name(method));
  return names;
}

std::vector<std::string> user_estimators_in(const Json& settings) {
  return settings.value(Json::json_pointer("/user_code/estimators"), std::vector<std::string>());
}

template <class Item>
std::vector<Item> without(std::vector<Item> items, const std::vector<Item>& others) {
  std::erase_if(items, [&](const Item& item) { return std::ranges::count(others, item) > 0; });
  return items;
}

// Hashes a scenario's settings, except the given true values and the replications, so that a study can be extended.
std::uint64_t tag_of(Json settings) {
  settings.erase("replications");
  settings.erase("truth");
  return hash_bytes(json_line(settings))[1];
}

std::vector<StudyPart> one_part_each(const Json& scenarios) {
  std::vector<StudyPart> parts;
  for (const Json& settings : scenarios)
    parts.push_back({parts.size(), methods_of_json(settings.at("methods")), true, parts.size(), tag_of(settings),
                     user_estimators_in(settings)});
  return parts;
}

std::string header_checksum(const Json& header) {
  return checksum(json_text(header["scenarios"]) + (header.contains("parts") ? json_text(header["parts"]) : ""));
}

// Drops the parts that have no record, and their methods from the settings, so that a mistake which never ran can be
// corrected. Each scenario that stays gets the number of its last saved replication.
void forget_unstarted(CheckpointHeader& header, Json& scenarios, const Path& log) {
  std::vector<bool> is_started(header.parts.size());
  std::vector<std::optional<std::size_t>> last(scenarios.size());
  const auto note = [&](std::size_t part, std::size_t number) {
    is_started[part] = true;
    std::optional<std::size_t>& most = last.at(header.parts[part].scenario);
    most = std::max(most.value_or(0), number);
  };
  RecordFormat(header.parts, header.format)
      .read(exists(log) ? read_bytes(log) : "",
            {[&](std::size_t part, const ScenarioFacts& /*facts*/) { note(part, 0); },
             [&](std::size_t part, std::size_t number, const Replication& /*replication*/) { note(part, number); }});

  std::vector<StudyPart> kept;
  for (std::size_t index = 0; index < header.parts.size(); ++index) {
    const StudyPart& part = header.parts[index];
    Json& settings = scenarios[part.scenario];
    if (is_started[index] || (part.has_tests && last[part.scenario])) {
      kept.push_back(part);
      settings["replications"] = last[part.scenario].value_or(0);
    } else {
      settings["methods"] = methods_json(without(methods_of_json(settings["methods"]), part.methods));
      if (!part.user_estimators.empty())
        settings["user_code"]["estimators"] = without(user_estimators_in(settings), part.user_estimators);
    }
  }
  header.parts = std::move(kept);
}

// The R and Python packages of bml 0.2 listed polygon links in their own order, which changed the checksum. So a study
// of that release whose in-memory links differ is given the current checksum, and marked with has_other_links.
void adopt_lent_links(CheckpointHeader& header, Json& scenarios, const StudyInput& input) {
  const std::string now = json_line(input.settings);
  for (const Json::json_pointer& key :
       {Json::json_pointer("/neighbors/file"), Json::json_pointer("/design/neighbors/file")}) {
    for (Json& scenario : scenarios) {
      if (!scenario.contains(key) || !input.settings[0].contains(key) ||
          now.find(json_line(scenario[key])) != std::string::npos)
        continue;
      scenario[key] = input.settings[0][key];
      header.has_other_links = true;
    }
  }
}

// Adds a part for each scenario that has methods which no existing part covers.
void add_new_parts(CheckpointHeader& header, const StudyInput& input) {
  std::vector<StudyPart> lacking;
  lacking.reserve(input.scenarios.size());
  for (const Scenario& scenario : input.scenarios)
    lacking.push_back({lacking.size(), scenario.options.methods, true, 0, 0, scenario.user.estimators});
  for (const StudyPart& part : header.parts) {
    StudyPart& rest = lacking.at(part.scenario);
    rest.methods = without(rest.methods, part.methods);
    rest.user_estimators = without(rest.user_estimators, part.user_estimators);
    rest.has_tests = false;
  }
  for (StudyPart& part : lacking) {
    if (part.methods.empty() && part.user_estimators.empty()) continue;
    Json settings = input.settings[part.scenario];
    settings["methods"] = methods_json(part.methods);
    if (!user_estimators_in(settings).empty()) settings["user_code"]["estimators"] = part.user_estimators;
    part.number = header.parts.empty() ? 0 : header.parts.back().number + 1;
    part.tag = tag_of(std::move(settings));
    header.parts.push_back(std::move(part));
    header.has_new_parts = true;
  }
}

}  // namespace

Path checkpoint_header_path(const Path& result_folder) { return result_folder / "checkpoint" / "study.json"; }

Path checkpoint_log(const Path& result_folder) {
  return checkpoint_header_path(result_folder).replace_filename("records.bin");
}

Json parts_json(const std::vector<StudyPart>& parts) {
  Json list = Json::array();
  for (const StudyPart& part : parts) {
    list.push_back({{"scenario", part.scenario + 1},
                    {"methods", methods_json(part.methods)},
                    {"tests", part.has_tests},
                    {"number", part.number},
                    {"tag", part.tag}});
    if (!part.user_estimators.empty()) list.back()["user_estimators"] = part.user_estimators;
  }
  return list;
}

std::vector<StudyPart> parts_of_json(const Json& list) {
  std::vector<StudyPart> parts;
  for (const Json& part : list)
    parts.push_back({part.at("scenario").get<std::size_t>() - 1, methods_of_json(part.at("methods")), part.at("tests"),
                     part.at("number"), part.at("tag"), part.value("user_estimators", std::vector<std::string>())});
  return parts;
}

CheckpointHeader fresh_header(const StudyInput& input) {
  return {checkpoint_version, std::string(version()), one_part_each(input.settings)};
}

Json header_json(const CheckpointHeader& header, const Json& settings) {
  Json document{{"format_version", checkpoint_version},
                {"program", "bml"},
                {"version", header.program_version},
                {"checksum", ""},
                {"scenarios", settings}};
  for (Json& scenario : document["scenarios"]) scenario.erase("replications");
  if (header.parts != one_part_each(settings)) document["parts"] = parts_json(header.parts);
  document["checksum"] = header_checksum(document);
  return document;
}

CheckpointHeader read_checkpoint_header(const Path& result_folder, const StudyInput& input, std::string_view remedy,
                                        std::vector<Warning>& warnings) {
  const Path path = checkpoint_header_path(result_folder);
  if (!exists(path)) fail("{} is missing. Restore it, {}.", shown(path), remedy);
  Json saved = parse_stored(read_bytes(path));
  if (saved.is_object() && saved.value("format_version", Json()) > checkpoint_version)
    fail("{} was written by a later version of bml. Use that version, {}.", shown(path), remedy);
  if (!saved.is_object() || !saved.contains("scenarios") || saved.value("checksum", Json()) != header_checksum(saved))
    fail("{} is damaged. Restore it, {}.", shown(path), remedy);
  const Json format = saved.value("format_version", Json());
  CheckpointHeader header{format.is_number_integer() && format > 1 ? format.get<int>() : 1, std::string(version()),
                          saved.contains("parts") ? parts_of_json(saved["parts"]) : one_part_each(saved["scenarios"])};
  forget_unstarted(header, saved["scenarios"], checkpoint_log(result_folder));
  if (header.format == 2 && input.has_lent_links) adopt_lent_links(header, saved["scenarios"], input);
  const StudyGrowth growth = study_growth(saved["scenarios"], input.settings, input.defaults);
  if (growth.difference)
    fail("{} holds work on another study: {}. Undo the change, {}.", shown(result_folder), *growth.difference, remedy);
  for (StudyPart& part : header.parts) part.scenario = growth.positions.at(part.scenario);
  add_new_parts(header, input);
  if (const Json begun = saved.value("version", Json()); header.format == checkpoint_version && begun != version()) {
    if (begun.is_string()) header.program_version = begun;
    warnings.push_back(
        {"other_version", fmt::format("The work in {} was begun by bml {}, and this is {}. It is kept, but the "
                                      "results may differ from those of one version alone.",
                                      shown(result_folder), json_excerpt(begun), in_quotes(version()))});
  }
  return header;
}

}  // namespace bml
