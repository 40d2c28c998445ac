#include "report/check_tables.hpp"

#include <cmath>

#include <fmt/format.h>

#include "report/fit_tables.hpp"
#include "typeset/first_seen.hpp"
#include "typeset/values.hpp"

namespace bml {

TextTable first_stage_table(const Json& summary) {
  TextTable table{"First stage: the instruments' slopes (standard errors)", {"", "instrument"}, {}, 2};
  FirstSeen<std::string> methods;
  FirstSeen<std::pair<std::string, std::string>> places;
  for (const Json& row : summary.value("first_stage", Json::array())) {
    // A fit has each estimator's jackknife beside its main interval by default.
    const std::string main = method_for(summary, text_at(row, "estimator"));
    if (row.at("interval") == "jackknife" && main.ends_with("/adaptive")) continue;
    const std::size_t column = 2 + methods.place(method_of(row));
    if (column == table.header.size()) table.header.push_back(method_of(row));
    const std::size_t place = places.place({text_at(row, "endogenous"), text_at(row, "term")});
    if (place == table.rows.size()) table.rows.push_back({text_at(row, "endogenous"), text_at(row, "term")});
    table.rows[place].resize(column + 1);
    table.rows[place][column] = with_error(number_at(row, "estimate"), number_at(row, "se"));
  }
  table.note = "first_stage.csv has all their terms.";
  return table;
}

TextTable conley_table(const Json& summary) {
  const std::string unit = distance_unit(summary);
  TextTable table{fmt::format("Conley's standard errors by cutoff{}", unit.empty() ? "" : ", in " + unit), {""}};
  const Json curve = summary.value("conley", Json::object()).value("curve", Json::array());
  for (const Json& point : curve) {
    table.header.push_back(fmt::format("{:.6g}", number_at(point, "cutoff")));
    std::size_t place = 0;
    for (const auto& [term, se] : point.at("se").items()) {
      if (place == table.rows.size()) table.rows.push_back({term});
      table.rows[place++].push_back(se.is_null() ? "negative" : rounded(number_in(se), 10 * number_in(se)));
    }
  }
  table.note = "Each rises while the cutoff takes in more of the correlation, and then falls, to 0 for the whole map.";
  return table;
}

TextTable unit_roots_table(const Json& summary) {
  TextTable table{"Tests for spatial unit roots: p-values", {"", "weak dependence, I(0)", "unit root, I(1)"}};
  const Json tests = summary.value("unit_roots", Json::object());
  for (const auto& [name, test] : tests.items()) {
    if (test.at("i0_p").is_null()) continue;
    // They are exact to about 1e-12.
    const auto text = [&own = test](const char* key) { return p_value_text(std::max(number_at(own, key), 1e-10)); };
    table.rows.push_back({name, text("i0_p"), text("i1_p")});
  }
  table.note = "A unit root is likely where the first is small and the second is not.";
  return table;
}

}  // namespace bml
