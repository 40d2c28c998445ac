#include "report/fit_report.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "core/wording.hpp"
#include "report/text_table.hpp"

namespace bml {
namespace {

std::string method_of(const Json& row) {
  return row["estimator"].get<std::string>() + "/" + row["interval"].get<std::string>();
}

std::string headline_table(const Json& summary) {
  const std::string level = fmt::format("{:.6g}%", 100 * number_in(summary["level"]));
  TextTable table{{{"", "estimate", "se", level + " lower", level + " upper", "p-value"}}};
  for (const Json& row : summary["estimates"]) {
    if (method_of(row) != summary["headline"]) continue;
    auto& cells = table.rows.emplace_back(1, row["term"]);
    for (const char* key : {"estimate", "se", "lower", "upper"})
      cells.push_back(rounded(number_in(row[key]), number_in(row["se"])));
    cells.push_back(p_value_text(number_in(row["p_value"])));
    if (row["status"] != "ok") cells.push_back(row["status"]);
  }
  return table.render();
}

// Every method as "estimate (se)", a few columns at a time.
std::string comparison_tables(const Json& summary) {
  constexpr std::size_t most_columns = 5;
  std::vector<std::string> methods;
  std::vector<std::string> terms;
  std::map<std::pair<std::string, std::string>, std::string> cells;
  for (const Json& row : summary["estimates"]) {
    if (methods.empty() || methods.back() != method_of(row)) methods.push_back(method_of(row));
    if (std::find(terms.begin(), terms.end(), row["term"]) == terms.end()) terms.push_back(row["term"]);
    const double estimate = number_in(row["estimate"]);
    const double se = number_in(row["se"]);
    cells[{methods.back(), row["term"]}] =
        std::isnan(estimate) ? row["status"].get<std::string>()
        : std::isnan(se)     ? rounded(estimate, se)
                             : fmt::format("{} ({})", rounded(estimate, 10 * se), rounded(se, 10 * se));
  }
  std::string text;
  for (std::size_t first = 0; methods.size() > 1 && first < methods.size(); first += most_columns) {
    const std::span<const std::string> shown =
        std::span(methods).subspan(first, std::min(most_columns, methods.size() - first));
    TextTable table{{{"estimate (se)"}}};
    table.rows[0].insert(table.rows[0].end(), shown.begin(), shown.end());
    for (const std::string& term : terms) {
      auto& row = table.rows.emplace_back(1, term);
      for (const std::string& method : shown) row.push_back(cells[{method, term}]);
    }
    text += "\n" + table.render();
  }
  return text;
}

std::vector<std::string> joint_test_row(const std::string& label, const Json& test) {
  if (std::isnan(number_in(test["p_value"]))) return {label, "missing", "-"};
  const double df1 = number_in(test["df1"]);
  const double df2 = number_in(test["df2"]);
  const double statistic = number_in(test["statistic"]);
  return {label,
          std::isnan(df2) ? fmt::format("chi2({}) = {:.2f}", df1, statistic * df1)
                          : fmt::format("F({}, {}) = {:.2f}", df1, df2, statistic),
          p_value_text(number_in(test["p_value"]))};
}

std::string tests_table(const Json& summary) {
  const Json& tests = summary["tests"];
  TextTable table{{{"test", "", "p-value"}}, 2};
  for (const Json& test : tests["joint"].value(summary["headline"].get<std::string>(), Json::array())) {
    table.rows.push_back(joint_test_row(test["test"].get<std::string>() + " = 0", test));
  }
  table.rows.push_back(joint_test_row("within = between", tests["within_between"]));
  table.rows.push_back(
      {"psi = 0", "likelihood ratio, over the codings", p_value_text(number_in(tests["psi_lr"]["p_value"]))});
  return table.render();
}

std::string counts_table(const Json& summary) {
  const auto count = [&](const char* key) { return summary["counts"][key].get<std::size_t>(); };
  const Json& codings = summary["codings"];
  const Json& size = codings["pairs"];
  const std::string thinning = size.is_object() ? fmt::format(" (share {})", number_in(size["share"])) : "";
  std::string blocks = grouped(count("blocks"));
  for (const Json& partition : summary["diagnostics"]["block_sensitivity"]) {
    const double width = number_in(partition["width"]);
    if (partition["blocks"] == count("blocks") && width > 0)
      blocks += fmt::format(", about {} wide", rounded(width, width));
  }
  return TextTable{
      {{"rows", fmt::format("{} used of {}; {}, {}", grouped(count("rows_used")), grouped(count("rows_read")),
                            counted(count("edges"), "edge"), counted(count("islands"), "island"))},
       {"codings", fmt::format("{} fitted, {} failed; scheme {}, {} pairs on average{}", grouped(count("codings_ok")),
                               grouped(count("codings_failed")), codings["scheme"].get<std::string>(),
                               grouped(std::llround(number_in(codings["mean_pairs"]))), thinning)},
       {"blocks", blocks}},
      2}
      .render();
}

}  // namespace

std::string fit_report(const Json& summary) {
  return fmt::format("{}Headline: {}\n\n{}{}\n{}\n{}", wrapped(summary["formula"].get<std::string>()),
                     summary["headline"].get<std::string>(), headline_table(summary), comparison_tables(summary),
                     tests_table(summary), counts_table(summary));
}

}  // namespace bml
