#include "checkpoint/study_difference.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/wording.hpp"

namespace bml {
namespace {

using Differences = std::vector<std::string>;

const Json& member_or(const Json& object, const std::string& key, const Json& fallback) {
  // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): every fallback outlives its use.
  return object.is_object() && object.contains(key) ? object[key] : fallback;
}

const Json& no_value() {
  static const Json null;
  return null;
}

// Describes one changed setting. Long texts are shown from just before their first difference.
std::string change_in_words(const std::string& path, Json before, Json now) {
  if (path.ends_with(".file")) return fmt::format("the content of {} has changed", in_quotes(path));
  if (before.is_string() && now.is_string()) {
    const std::string old_text = before;
    const std::string new_text = now;
    const std::size_t common = std::ranges::mismatch(old_text, new_text).in1 - old_text.begin();
    constexpr std::size_t context = 12;
    if (common > 2 * context) {
      before = "..." + old_text.substr(common - context);
      now = "..." + new_text.substr(common - context);
    }
  }
  const auto words = [](const Json& value) { return value.is_null() ? "absent" : json_excerpt(value); };
  return fmt::format("{} was {} and is now {}", in_quotes(path), words(before), words(now));
}

void compare_settings(const Json& before, const Json& now, const Json& defaults, const std::string& path,
                      Differences& found) {
  const auto inner = [&](const std::string& step) { return path.empty() ? step : path + "." + step; };
  const auto is_section = [](const Json& value) { return value.is_object() || value.is_null(); };
  // True and observed values only enter the summaries of the saved estimates, so they may change.
  if (before == now || path == "truth" || path == "observed") return;
  if (is_section(before) && is_section(now)) {
    const auto compare_key = [&](const std::string& key) {
      const Json& fallback = member_or(defaults, key, no_value());
      const Json& absent = fallback.is_object() ? no_value() : fallback;
      compare_settings(member_or(before, key, absent), member_or(now, key, absent), fallback, inner(key), found);
    };
    for (const auto& entry : before.items()) compare_key(entry.key());
    for (const auto& entry : now.items()) {
      if (!before.contains(entry.key())) compare_key(entry.key());
    }
  } else if (before.is_array() && now.is_array()) {
    for (std::size_t index = 0; index < std::max(before.size(), now.size()); ++index) {
      const auto item = [&](const Json& list) -> const Json& {
        return list.is_array() && index < list.size() ? list[index] : no_value();
      };
      if (index < before.size() && index < now.size()) {
        compare_settings(before[index], now[index], item(defaults), inner(std::to_string(index)), found);
      } else {
        found.push_back(change_in_words(inner(std::to_string(index)), item(before), item(now)));
      }
    }
  } else {
    found.push_back(change_in_words(path, before, now));
  }
}

Differences differences(const Json& before, const Json& now, const std::string& defaults) {
  Differences found;
  if (before != now) compare_settings(before, now, Json::parse(defaults), "", found);
  return found;
}

std::optional<std::string> loss_from_list(std::string_view key, const Json& before, const Json& now) {
  auto next = now.begin();
  for (const Json& method : before) {
    next = std::find(next, now.end(), method);
    if (next != now.end()) continue;
    const bool is_gone = std::find(now.begin(), now.end(), method) == now.end();
    return fmt::format(R"("{}" had {}{})", key, json_line(method), is_gone ? ", which is gone" : " in a later place");
  }
  return std::nullopt;
}

Differences differences_beyond_growth(Json before, Json now, const std::string& defaults) {
  auto loss = loss_from_list("methods", before["methods"], now["methods"]);
  if (before.contains("user_code") || now.contains("user_code")) {
    Json& earlier = before["user_code"];
    Json& later = now["user_code"];
    if (!loss) loss = loss_from_list("user_code.estimators", earlier["estimators"], later["estimators"]);
    const bool had_code = !earlier["estimators"].empty() || earlier.contains("generator");
    for (Json* code : {&earlier, &later}) {
      code->erase("estimators");
      if (!had_code) code->erase("version");
    }
  }
  // Conley's cutoff and kernel may change if the saved work did not use that method.
  if (std::ranges::none_of(before["methods"],
                           [](const Json& method) { return method.dump().ends_with("/conley\""); })) {
    for (Json* settings : {&before, &now}) {
      if (!settings->contains("inference")) continue;
      for (const char* key : {"cutoff", "kernel"}) (*settings)["inference"].erase(key);
    }
  }
  for (const char* key : {"methods", "replications"}) {
    before.erase(key);
    now.erase(key);
  }
  Differences found = differences(before, now, defaults);
  if (loss) found.push_back(*loss);
  return found;
}

std::string scenario_counts(const Json& before, const Json& now) {
  return fmt::format(R"("vary" and "cases" gave {} and now give {})", counted(before.size(), "scenario"), now.size());
}

std::string in_scenario(const Json& before, const Json& now, std::size_t index, const std::string& difference) {
  return fmt::format("{}in scenario {}, {}", before.size() == now.size() ? "" : scenario_counts(before, now) + ", and ",
                     index + 1, difference);
}

// Matches the earlier scenarios to current ones in order, and stops at the first that has no match.
std::vector<std::size_t> positions_in(const Json& before, const Json& now, std::span<const std::string> defaults,
                                      bool needs_room) {
  std::vector<std::size_t> positions;
  std::size_t next = 0;
  for (const Json& earlier : before) {
    const auto is_match = [&](std::size_t index) {
      return (!needs_room || now[index]["replications"] >= earlier["replications"]) &&
             differences_beyond_growth(earlier, now[index], defaults[index]).empty();
    };
    const bool has_work = !earlier["methods"].empty();
    while (has_work && next < now.size() && !is_match(next)) ++next;
    if (has_work && next == now.size()) break;
    positions.push_back(has_work ? next++ : next);
  }
  return positions;
}

// Explains why a scenario has no match, against the most similar current one. A tie goes to the one in its place.
std::string why_missing(const Json& before, std::size_t lost, const Json& now, std::span<const std::string> defaults) {
  std::size_t closest = std::min(lost, now.size() - 1);
  Differences fewest = differences_beyond_growth(before[lost], now[closest], defaults[closest]);
  for (std::size_t index = 0; index < now.size(); ++index) {
    Differences found = differences_beyond_growth(before[lost], now[index], defaults[index]);
    if (found.size() >= fewest.size()) continue;
    fewest = std::move(found);
    closest = index;
  }
  return in_scenario(
      before, now, lost,
      fewest.empty()
          ? fmt::format("the settings are those that scenario {} has now, so the order has changed", closest + 1)
          : fewest[0]);
}

}  // namespace

std::optional<std::string> study_difference(const Json& before, const Json& now,
                                            std::span<const std::string> defaults) {
  for (std::size_t index = 0; index < std::min({before.size(), now.size(), defaults.size()}); ++index) {
    if (const Differences found = differences(before[index], now[index], defaults[index]); !found.empty())
      return in_scenario(before, now, index, found[0]);
  }
  return before.size() == now.size() ? std::nullopt : std::optional(scenario_counts(before, now));
}

StudyGrowth study_growth(const Json& before, const Json& now, std::span<const std::string> defaults) {
  // Scenarios that differ only in their replications can share saved work, which should go to one that has room for it.
  StudyGrowth growth{positions_in(before, now, defaults, true)};
  if (growth.positions.size() < before.size()) growth.positions = positions_in(before, now, defaults, false);
  if (growth.positions.size() < before.size()) return {{}, why_missing(before, growth.positions.size(), now, defaults)};
  return growth;
}

}  // namespace bml
