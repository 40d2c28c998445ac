#include "report/fit_tables.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "core/wording.hpp"
#include "report/first_seen.hpp"
#include "report/values.hpp"

namespace bml {
namespace {

TextTable::Row joint_test_row(const std::string& label, const Json& test) {
  if (test.at("p_value").is_null()) {
    const std::string reason = text_at(test, "note");
    return {label, "missing: " + reason.substr(0, reason.find(';')), "-"};
  }
  const double df1 = number_at(test, "df1");
  const double df2 = number_at(test, "df2");
  const double statistic = number_at(test, "statistic");
  return {label,
          std::isnan(df2) ? fmt::format("chi2({}) = {:.2f}", df1, statistic * df1)
                          : fmt::format("F({}, {}) = {:.2f}", df1, df2, statistic),
          p_value_text(number_at(test, "p_value"))};
}

}  // namespace

TextTable headline_table(const Json& summary) {
  const std::string level = level_text(number_at(summary, "level"));
  const std::string headline = text_at(summary, "headline");
  TextTable table{text_at(summary, "formula") + ", by " + headline,
                  {"", "estimate", "se", level + " lower", level + " upper", "p-value"}};
  for (const Json& row : summary.at("estimates")) {
    if (method_of(row) != headline) continue;
    TextTable::Row& cells = table.rows.emplace_back(1, text_at(row, "term"));
    for (const char* key : {"estimate", "se", "lower", "upper"})
      cells.push_back(rounded(number_at(row, key), number_at(row, "se")));
    cells.push_back(p_value_text(number_at(row, "p_value")));
    if (row.at("status") != "ok") cells.push_back(text_at(row, "status"));
  }
  const Json base_levels = summary.value("base_levels", Json::object());
  std::vector<std::string> bases;
  for (const auto& [factor, base] : base_levels.items()) bases.push_back(factor + " = " + base.get<std::string>());
  if (!bases.empty()) table.note = fmt::format("Factors are measured from {}.", listed(bases, bases.size()));
  return table;
}

std::vector<TextTable> comparison_tables(const Json& summary) {
  constexpr std::size_t most_columns = 5;
  FirstSeen<std::string> methods;
  FirstSeen<std::string> terms;
  std::map<std::pair<std::size_t, std::size_t>, std::string> cells;
  for (const Json& row : summary.at("estimates")) {
    cells[{methods.place(method_of(row)), terms.place(text_at(row, "term"))}] =
        row.at("estimate").is_null() ? text_at(row, "status")
                                     : with_error(number_at(row, "estimate"), number_at(row, "se"));
  }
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

TextTable fit_tests_table(const Json& summary) {
  const Json& tests = summary.at("tests");
  TextTable table{"", {"test", "", "p-value"}, {}, 2};
  for (const Json& test : tests.at("joint").value(text_at(summary, "headline"), Json::array()))
    table.rows.push_back(joint_test_row(text_at(test, "test") + " = 0", test));
  table.rows.push_back(joint_test_row("within = between", tests.at("within_between")));
  table.rows.push_back(
      {"psi = 0", "likelihood ratio, over the codings", p_value_text(number_at(tests.at("psi_lr"), "p_value"))});
  table.note =
      "The test of psi = 0 is conservative, being twice the codings' median p-value. A block interval has more power.";
  return table;
}

TextTable counts_table(const Json& summary) {
  const auto count = [&](const char* key) { return count_at(summary.at("counts"), key); };
  const Json& codings = summary.at("codings");
  const Json& size = codings.at("pairs");
  const std::string thinning = size.is_object() ? fmt::format(" (share {})", number_at(size, "share")) : "";
  const std::string unit = distance_unit(summary);
  std::string blocks = grouped(count("blocks"));
  for (const Json& partition : summary.at("diagnostics").at("block_sensitivity")) {
    const double width = number_at(partition, "width");
    if (partition.at("blocks") == count("blocks") && width > 0)
      blocks += fmt::format(", about {}{}{} wide", rounded(width, width), unit.empty() ? "" : " ", unit);
  }
  const std::size_t pieces = summary.at("counts").value("pieces", 1);
  const std::string rows =
      fmt::format("{} used of {}; {}, {}{}", grouped(count("rows_used")), grouped(count("rows_read")),
                  counted(count("edges"), "edge"), counted(count("islands"), "island"),
                  pieces > 1 ? fmt::format(", {} in all", counted(pieces, "piece")) : "");
  const std::string fits =
      fmt::format("{} fitted, {} failed; scheme {}, {} pairs on average{}", grouped(count("codings_ok")),
                  grouped(count("codings_failed")), text_at(codings, "scheme"),
                  grouped(std::llround(number_at(codings, "mean_pairs"))), thinning);
  return {"", {}, {{"rows", rows}, {"codings", fits}, {"blocks", blocks}}, 2};
}

std::vector<TextTable> fit_tables(const Json& summary) {
  std::vector<TextTable> tables = comparison_tables(summary);
  tables.insert(tables.begin(), headline_table(summary));
  tables.insert(tables.end(), {fit_tests_table(summary), counts_table(summary)});
  return tables;
}

}  // namespace bml
