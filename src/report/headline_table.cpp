#include "report/headline_table.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/names.hpp"
#include "core/wording.hpp"
#include "report/fit_tables.hpp"
#include "typeset/first_seen.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

std::string estimator_in(const std::string& method) { return method.substr(0, method.find('/')); }

// The headline, its companion, and with instruments two-stage least squares.
std::vector<std::string> shown_methods(const Json& summary) {
  const std::string headline = text_at(summary, "headline");
  const Json stored = summary.value("companion", Json());
  const std::string companion = stored.is_null() ? companion_of(summary, headline) : stored.get<std::string>();
  if (companion.empty()) return {headline};
  const std::string two_stage = is_instrumented(summary) ? method_for(summary, "ols") : "";
  if (two_stage.empty()) return {headline, companion};
  return {headline, companion, two_stage};
}

std::set<std::string> marked_terms(const Json& summary) {
  std::set<std::string> terms;
  for (const Json& slope : summary.at("tests").at("within_between").at("slopes")) {
    if (number_in(slope.value("p_value", Json())) < 0.05) terms.insert(text_at(slope, "term"));
  }
  return terms;
}

std::string title_of(const Json& summary, const std::vector<std::string>& methods) {
  const Json weights = summary.value("weights", Json());
  const Family family = family_of(summary, methods[0]);
  return fmt::format(
      "{}{}{}{}{}, by {}{}", text_at(summary, "formula"),
      family == Family::gaussian ? "" : fmt::format(", {}", name(family)),
      summary.value("spatial_lag", false) ? ", with a spatial lag" : "",
      summary.contains("border") ? ", across the borders of " + text_at(summary.at("border"), "column") : "",
      weights.is_null() ? "" : ", weighted by " + weights.get<std::string>(), methods[0],
      methods.size() == 1 ? "" : fmt::format(", beside {}", fmt::join(std::span(methods).subspan(1), " and ")));
}

std::string note_of(const Json& summary, const std::vector<std::string>& methods, bool has_marks) {
  std::vector<std::string> sentences;
  if (has_marks && is_instrumented(summary)) {
    sentences.emplace_back(
        "! tuned and ols differ by more than chance: an omitted variable moves ols, and tuned compares only "
        "neighbors.");
  } else if (has_marks) {
    sentences.push_back(fmt::format(
        "! Differs within and between pairs: an omitted variable moves {}; noise in the predictor shrinks tuned.",
        estimator_in(methods[methods[0].starts_with("tuned/") ? 1 : 0])));
  }
  if (methods.size() > 2) sentences.emplace_back("ols is two-stage least squares.");
  // Where pooled is itself the headline, the fit's notes give the reason.
  if (const Json reason = summary.value("stand_in_reason", Json());
      !reason.is_null() && methods[0].starts_with("tuned/"))
    sentences.push_back(fmt::format("pooled stands in for besag, because {}.", reason.get<std::string>()));
  const Json base_levels = summary.value("base_levels", Json::object());
  std::vector<std::string> bases;
  for (const auto& [factor, base] : base_levels.items()) bases.push_back(factor + " = " + base.get<std::string>());
  if (!bases.empty()) sentences.push_back(fmt::format("Factors are measured from {}.", listed(bases, bases.size())));
  return fmt::format("{}", fmt::join(sentences, " "));
}

}  // namespace

TextTable headline_table(const Json& summary) {
  const std::string level = level_text(number_at(summary, "level"));
  const std::vector<std::string> methods = shown_methods(summary);
  const bool is_alone = methods.size() == 1;
  TextTable table{
      title_of(summary, methods),
      {"", is_alone ? "estimate" : estimator_in(methods[0]), "se", level + " lower", level + " upper", "p-value"}};
  constexpr std::size_t headline_columns = 6;
  for (const std::string& method : std::span(methods).subspan(1))
    table.header.insert(table.header.end(), {estimator_in(method), level + " lower", level + " upper"});

  // The terms come before the combinations, whichever method has them.
  FirstSeen<std::string> terms;
  std::map<std::size_t, std::string> statuses;
  for (const Json* entry : estimate_rows(summary)) {
    const std::size_t place = std::ranges::find(methods, method_of(*entry)) - methods.begin();
    const TextTable::Row cells = interval_cells(*entry);
    if (place == methods.size() || ((!is_alone || summary.contains("border")) && cells[0] == "tuning")) continue;
    const std::size_t line = terms.place(cells[0]);
    if (line == table.rows.size()) table.rows.emplace_back(table.header.size())[0] = cells[0];
    TextTable::Row& row = table.rows[line];
    if (place == 0) {
      std::copy_n(cells.begin(), headline_columns, row.begin());
    } else {
      std::ranges::copy(std::array{cells[1], cells[3], cells[4]}, &row[headline_columns + 3 * (place - 1)]);
    }
    if (cells.size() > headline_columns && (place == 0 || !statuses.contains(line))) statuses[line] = cells.back();
  }

  const std::set<std::string> marked = is_alone ? std::set<std::string>() : marked_terms(summary);
  for (std::size_t line = 0; line < table.rows.size(); ++line) {
    TextTable::Row& row = table.rows[line];
    if (!marked.empty()) row.emplace_back(marked.contains(row[0]) ? "!" : "");
    if (statuses.contains(line)) row.push_back(statuses.at(line));
  }
  table.note = note_of(summary, methods, !marked.empty());
  return table;
}

}  // namespace bml
