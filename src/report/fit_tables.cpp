#include "report/fit_tables.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "config/analysis_config.hpp"
#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "family/family.hpp"
#include "method/methods.hpp"
#include "report/check_tables.hpp"
#include "report/headline_table.hpp"
#include "typeset/first_seen.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

TextTable::Row joint_test_row(const std::string& label, const Json& test, bool is_mixture = false) {
  if (test.at("p_value").is_null()) {
    const std::string reason = text_at(test, "note");
    return {label, "missing: " + reason.substr(0, reason.find(';')), "-"};
  }
  const double df1 = number_at(test, "df1");
  const double df2 = number_at(test, "df2");
  const double statistic = number_at(test, "statistic");
  return {label,
          std::isnan(statistic) ? "Bonferroni, over " + counted(std::llround(df1), "slope")
          : is_mixture          ? fmt::format("F({}, mixed) = {:.2f}", df1, statistic)
          : std::isnan(df2)     ? fmt::format("chi2({}) = {:.2f}", df1, statistic * df1)
                                : fmt::format("F({}, {}) = {:.2f}", df1, df2, statistic),
          p_value_text(number_at(test, "p_value"))};
}

std::string estimate_cell(const Json& row) {
  std::string status = text_at(row, "status");
  if (row.at("estimate").is_null()) return status;
  return with_error(number_at(row, "estimate"), number_at(row, "se")) + (status == "unbounded" ? " (unbounded)" : "");
}

// Names the intervals used, as in "Standard errors: adaptive; fisher for single."
std::string intervals_note(const std::vector<std::string>& methods, const std::string& headline) {
  const std::string main = headline.substr(headline.find('/') + 1);
  std::string note = "Standard errors: " + main;
  for (const std::string& method : methods) {
    const std::size_t slash = method.find('/');
    if (method.substr(slash + 1) != main)
      note += fmt::format("; {} for {}", method.substr(slash + 1), method.substr(0, slash));
  }
  return note + ".";
}

std::string fit_text(const Json& statistics, bool is_two_stage) {
  const double within = number_at(statistics, "within_r_squared");
  std::string text = fmt::format("R squared {}{}, by {}least squares", rounded(number_at(statistics, "r_squared"), 0.1),
                                 std::isnan(within) ? "" : fmt::format(" (within {})", rounded(within, 0.1)),
                                 is_two_stage ? "two-stage " : "");
  std::vector<std::string> criteria;
  for (const auto& [estimator, fit] : statistics.at("estimators").items()) {
    if (!fit.at("aic").is_null())
      criteria.push_back(fmt::format("{} by {}", rounded(number_at(fit, "aic"), 10), estimator));
  }
  if (statistics.at("estimators").contains("glm")) return "AIC " + (criteria.empty() ? "-" : listed(criteria));
  return criteria.empty() ? text : text + "; AIC " + listed(criteria);
}

std::string fitted_codings_text(const Json& summary) {
  const Json& codings = summary.at("codings");
  const Json& size = codings.at("pairs");
  const std::size_t members = group_size_in(summary);
  return fmt::format("{} fitted, {} failed; scheme {}, {} on average{}",
                     grouped(count_at(summary.at("counts"), "codings_ok")),
                     grouped(count_at(summary.at("counts"), "codings_failed")), text_at(codings, "scheme"),
                     counted(std::llround(number_at(codings, "mean_pairs")), members > 2 ? "group" : "pair") +
                         (members > 2 ? fmt::format(" of {}", members) : ""),
                     size.is_object() ? fmt::format(" (share {})", number_at(size, "share")) : "");
}

std::string borders_text(const Json& border) {
  const std::size_t differences = count_at(border, "differences");
  return fmt::format("{} between {} of {}; {} of {}{}", grouped(count_at(border, "borders")),
                     counted(count_at(border, "regions"), "region"), text_at(border, "column"),
                     counted(count_at(border, "pairs"), "pair"), counted(count_at(border, "rows"), "row"),
                     differences == count_at(border, "pairs") ? "" : ", with " + counted(differences, "difference"));
}

std::string blocks_text(const Json& summary) {
  const Json& counts = summary.at("counts");
  const std::string unit = distance_unit(summary);
  std::string text = grouped(count_at(counts, "blocks"));
  for (const Json& partition : summary.value(Json::json_pointer("/diagnostics/block_sensitivity"), Json::array())) {
    const double width = number_at(partition, "width");
    if (partition.at("blocks") == counts.at("blocks") && width > 0)
      text += fmt::format(", about {}{}{} wide", rounded(width, width), unit.empty() ? "" : " ", unit);
  }
  const std::size_t tiles = counts.value("tiles", 0);
  return tiles > 0 ? text + "; " + counted(tiles, "tile") : text;
}

}  // namespace

std::string neighbors_text(const Json& summary) {
  const Json neighbors = summary.value("neighbors", Json::object());
  std::vector<std::string> rule;
  for (const auto& [key, value] : neighbors.items()) {
    if (!value.is_null()) rule.push_back((key == "type" ? "" : key + " = ") + value_text(value));
  }
  return listed(rule);
}

std::string clusters_text(const Json& clusters) {
  std::vector<std::string> ways;
  for (const auto& [name, count] : clusters.items())
    ways.push_back(fmt::format("{} ({})", name, grouped(count.get<std::size_t>())));
  return listed(ways);
}

std::string method_for(const Json& summary, const std::string& estimator) {
  const std::string headline = text_at(summary, "headline");
  std::string method;
  for (const Json& row : summary.at("estimates")) {
    if (row.at("estimator") == estimator && (method.empty() || headline.ends_with("/" + text_at(row, "interval"))))
      method = method_of(row);
  }
  return method;
}

std::string chosen_method(const Json& summary, const std::string& wanted, const std::string& fit_name) {
  if (wanted.empty()) return text_at(summary, "headline");
  if (std::string main = method_for(summary, wanted); !main.empty()) return main;
  FirstSeen<std::string> methods;
  for (const Json& row : summary.at("estimates")) methods.place(method_of(row));
  if (std::ranges::count(methods.items(), wanted) > 0) return wanted;
  fail("{} has no method {}. It has {}. Choose one of those, or add it to \"methods\" and fit again.", fit_name,
       in_quotes(wanted), listed(methods.items(), 20));
}

Family family_of(const Json& summary, const std::string& method) {
  const bool is_linear = !spec_of(parse_method(method).estimator).support.takes.has(Feature::discrete_response);
  return is_linear ? Family::gaussian : family_in(summary);
}

bool is_gaussian(const Json& summary) { return !spec_of(family_in(summary)).features.has(Feature::non_gaussian); }

std::size_t group_size_in(const Json& summary) {
  return summary.value("codings", Json::object()).value("group_size", std::size_t{2});
}

bool is_instrumented(const Json& summary) { return !summary.value("instruments", Json()).is_null(); }

std::string companion_of(const Json& summary, const std::string& method) {
  if (!method.starts_with("tuned/")) return "";
  // Summaries from before bml 0.3 name no companion. In them, only a fit with instruments has one.
  std::string average = is_instrumented(summary) ? "pooled" : "";
  if (const Json companion = summary.value("companion", Json()); !companion.is_null()) {
    average = text_at(summary, text_at(summary, "headline").starts_with("tuned/") ? "companion" : "headline");
    average.erase(average.find('/'));
  }
  const std::string alike = average + method.substr(method.find('/'));
  return summary.at("covariances").contains(alike) ? alike : method_for(summary, average);
}

std::vector<const Json*> estimate_rows(const Json& summary) {
  std::vector<const Json*> rows;
  for (const Json& row : summary.at("estimates")) rows.push_back(&row);
  if (!summary.contains("combinations")) return rows;
  for (const Json& row : summary.at("combinations")) rows.push_back(&row);
  return rows;
}

TextTable::Row interval_cells(const Json& row) {
  TextTable::Row cells{text_at(row, "term")};
  for (const char* key : {"estimate", "se", "lower", "upper"})
    cells.push_back(rounded(number_at(row, key), number_at(row, "se")));
  cells.push_back(p_value_text(number_at(row, "p_value")));
  if (row.at("status") != "ok") cells.push_back(text_at(row, "status"));
  return cells;
}

TextTable marginal_effects_table(const Json& summary) {
  const std::string level = level_text(number_at(summary, "level"));
  const ResponseRule* rule = spec_of(family_in(summary)).response_rule();
  TextTable table{fmt::format("Average marginal effects on {}", rule != nullptr ? rule->mean : "the mean"),
                  {"", "effect", "se", level + " lower", level + " upper", "p-value"}};
  for (const Json& row : summary.value("impacts", Json::array())) {
    if (method_of(row) == text_at(summary, "headline") && row.at("impact") == "marginal")
      table.rows.push_back(interval_cells(row));
  }
  return table;
}

TextTable impacts_table(const Json& summary) {
  TextTable table{fmt::format("Impacts, with {} intervals", level_text(number_at(summary, "level"))),
                  {"", "direct", "indirect", "total"}};
  for (const Json& row : summary.value("impacts", Json::array())) {
    if (method_of(row) != text_at(summary, "headline") || row.at("impact") == "marginal") continue;
    if (row.at("impact") == "direct" || table.rows.empty()) table.rows.push_back({text_at(row, "term")});
    const auto number = [&](const char* key) { return rounded(number_at(row, key), 10 * number_at(row, "se")); };
    table.rows.back().push_back(row.at("estimate").is_null() ? text_at(row, "status")
                                : std::isnan(number_at(row, "lower"))
                                    ? fmt::format("{} ({})", number("estimate"), text_at(row, "status"))
                                    : fmt::format("{} ({}, {})", number("estimate"), number("lower"), number("upper")));
  }
  return table;
}

std::vector<TextTable> comparison_tables(const Json& summary) {
  constexpr std::size_t most_columns = 5;
  FirstSeen<std::string> methods;
  FirstSeen<std::string> terms;
  std::map<std::pair<std::size_t, std::size_t>, std::string> cells;
  for (const Json* row : estimate_rows(summary))
    cells[{methods.place(method_of(*row)), terms.place(text_at(*row, "term"))}] = estimate_cell(*row);
  std::vector<TextTable> tables;
  for (std::size_t method = 0; methods.size() > 1 && method < methods.size(); ++method) {
    if (method % most_columns == 0) {
      tables.push_back({"Estimates (standard errors) by method", {""}});
      for (const std::string& term : terms.items()) tables.back().rows.push_back({term});
    }
    tables.back().header.push_back(methods.items()[method]);
    for (std::size_t term = 0; term < terms.size(); ++term) tables.back().rows[term].push_back(cells[{method, term}]);
  }
  const auto is_blank = [](const TextTable::Row& row) {
    return std::all_of(row.begin() + 1, row.end(), [](const std::string& cell) { return cell.empty(); });
  };
  for (TextTable& table : tables) std::erase_if(table.rows, is_blank);
  return tables;
}

TextTable estimators_table(const Json& summary) {
  const std::vector<Method> defaults =
      summary.contains("border") ? default_border_methods() : default_methods(family_in(summary));
  const Json& listed_methods = summary.at("covariances");
  const bool hides_jackknife = text_at(summary, "headline").ends_with("/adaptive") &&
                               std::all_of(defaults.begin(), defaults.end(),
                                           [&](Method method) { return listed_methods.contains(name(method)); });
  const bool hides_adaptive = summary.at("counts").value("tiles", 0) == 0;
  FirstSeen<std::string> estimators;
  std::vector<std::string> methods;
  FirstSeen<std::string> terms;
  // The empty interval is each estimator's main one.
  FirstSeen<std::string> intervals;
  intervals.place("");
  std::map<std::pair<std::size_t, std::size_t>, TextTable::Row> rows;
  for (const Json* row : estimate_rows(summary)) {
    const std::size_t column = estimators.place(text_at(*row, "estimator"));
    if (column == methods.size()) methods.push_back(method_for(summary, text_at(*row, "estimator")));
    const bool is_main = method_of(*row) == methods[column];
    const std::string interval = is_main ? "" : text_at(*row, "interval");
    const double se = number_at(*row, "se");
    if ((interval == "jackknife" && hides_jackknife) || (interval == "adaptive" && hides_adaptive) ||
        (!is_main && std::isnan(se)))
      continue;
    TextTable::Row& cells = rows[{terms.place(text_at(*row, "term")), intervals.place(interval)}];
    cells.resize(std::max(cells.size(), column + 2));
    cells[0] = is_main ? text_at(*row, "term") : "  " + interval;
    cells[column + 1] = is_main ? estimate_cell(*row) : "(" + rounded(se, 10 * se) + ")";
  }
  TextTable table{
      "Estimates (standard errors) by estimator", {""}, {}, 1, intervals_note(methods, text_at(summary, "headline"))};
  if (hides_jackknife) table.note += " The jackknife's are in estimates.csv.";
  if (is_instrumented(summary) && !method_for(summary, "ols").empty()) table.note += " ols is two-stage least squares.";
  table.header.insert(table.header.end(), estimators.items().begin(), estimators.items().end());
  if (listed_methods.size() == (hides_jackknife ? 2 : 1)) return table;
  for (auto& [place, cells] : rows) table.rows.push_back(std::move(cells));
  return table;
}

TextTable spatial_tests_table(const Json& summary) {
  TextTable table{"", {"in least-squares residuals", "statistic", "p-value"}};
  if (!summary.contains("fit_statistics")) return table;
  for (const auto& [key, label] : {std::pair{"moran", "Moran's I"},
                                   {"lm_error", "LM error"},
                                   {"lm_lag", "LM lag"},
                                   {"robust_lm_error", "robust LM error"},
                                   {"robust_lm_lag", "robust LM lag"},
                                   {"sarma", "LM error and lag"}}) {
    const Json& test = summary.at("fit_statistics").at(key);
    if (test.at("statistic").is_null()) continue;
    table.rows.push_back({label, rounded(number_at(test, "statistic"), std::string_view(key) == "moran" ? 0.1 : 1),
                          p_value_text(number_at(test, "p_value"))});
  }
  if (!summary.at("absorbed").empty())
    table.note = "With absorbed effects Moran's I has no p-value, and small groups pull it and the tests' scores down.";
  return table;
}

TextTable fit_tests_table(const Json& summary) {
  const Json& tests = summary.at("tests");
  TextTable table{"", {"test", "", "p-value"}, {}, 2};
  const Json hypotheses = summary.value("hypotheses", Json::object());
  for (const auto& [method, own] : hypotheses.items()) {
    const bool leads = method == text_at(summary, "headline");
    if (!leads && !method.ends_with("/cluster")) continue;
    for (const Json& test : own)
      table.rows.push_back(joint_test_row(text_at(test, "test") + (leads ? "" : ", by " + method), test));
  }
  for (const Json& test : tests.at("joint").value(text_at(summary, "headline"), Json::array()))
    table.rows.push_back(
        joint_test_row(text_at(test, "test") + " = 0", test,
                       text_at(summary, "headline").ends_with("/adaptive") && test.at("df2").is_null()));
  if (summary.contains("border")) return table;
  if (is_instrumented(summary)) {
    const Json& instruments = summary.at("instruments");
    for (const auto& [term, strength] : instruments.at("effective_f").items())
      table.rows.push_back(
          {"instruments of " + term, fmt::format("effective F = {}", rounded(number_in(strength), 10)), "-"});
    if (!instruments.at("overidentification").at("df1").is_null())
      table.rows.push_back(joint_test_row("instruments agree", instruments.at("overidentification")));
    if (!tests.at("within_between").at("p_value").is_null())
      table.rows.push_back(joint_test_row("tuned = ols", tests.at("within_between")));
  } else if (is_gaussian(summary)) {
    table.rows.push_back(joint_test_row("within = between", tests.at("within_between")));
  }
  const bool has_ratio = !is_instrumented(summary) && is_gaussian(summary);
  const double p_value = number_at(tests.at(has_ratio ? "psi_lr" : "psi_wald"), "p_value");
  if (std::isnan(p_value) && !is_gaussian(summary)) return table;
  table.rows.push_back(
      {"psi = 0", has_ratio ? "likelihood ratio, over the codings" : "Wald, over the codings", p_value_text(p_value)});
  table.note =
      "The test of psi = 0 is conservative, being twice the codings' median p-value. Its interval has more power.";
  return table;
}

TextTable counts_table(const Json& summary) {
  const auto count = [&](const char* key) { return count_at(summary.at("counts"), key); };
  const std::size_t pieces = summary.at("counts").value("pieces", 1);
  const std::string rows =
      fmt::format("{} used of {}; {}, {}{}", grouped(count("rows_used")), grouped(count("rows_read")),
                  counted(count("edges"), "edge"), counted(count("islands"), "island"),
                  pieces > 1 ? fmt::format(", {} in all", counted(pieces, "piece")) : "");
  TextTable table{"",
                  {},
                  {{"rows", rows},
                   summary.contains("border") ? TextTable::Row{"borders", borders_text(summary.at("border"))}
                                              : TextTable::Row{"codings", fitted_codings_text(summary)},
                   {"blocks", blocks_text(summary)}},
                  2};
  if (summary.contains("clusters")) table.rows.push_back({"clusters", clusters_text(summary.at("clusters"))});
  if (summary.contains("fit_statistics"))
    table.rows.push_back({"fit", fit_text(summary.at("fit_statistics"), is_instrumented(summary))});
  if (const Json panel = summary.value("panel", Json()); !panel.is_null()) {
    table.rows.insert(table.rows.begin(),
                      {"panel", fmt::format("{} in {}, {}", counted(count_at(panel, "units"), "unit"),
                                            counted(count_at(panel, "periods"), "period"),
                                            panel.at("is_balanced").get<bool>() ? "balanced" : "unbalanced")});
  }
  return table;
}

std::vector<TextTable> fit_tables(const Json& summary) {
  std::vector<TextTable> tables{headline_table(summary),         impacts_table(summary),
                                marginal_effects_table(summary), estimators_table(summary),
                                conley_table(summary),           first_stage_table(summary),
                                fit_tests_table(summary),        spatial_tests_table(summary),
                                unit_roots_table(summary),       counts_table(summary)};
  std::erase_if(tables, [](const TextTable& table) { return table.rows.empty(); });
  return tables;
}

}  // namespace bml
