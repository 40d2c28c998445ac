#include "report/measure_text.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "report/scenario_labels.hpp"
#include "report/study_tables.hpp"
#include "summary/csv_writer.hpp"
#include "summary/study_result_tables.hpp"

namespace bml {
namespace {

void require_among(const FirstSeen<std::string>& known, const std::string& given, std::string_view what) {
  if (std::count(known.items().begin(), known.items().end(), given) > 0) return;
  fail("the study has no {} {}.{} It has {}.", what, in_quotes(given), did_you_mean(given, known.items()),
       listed(known.items(), 20));
}

// A row for each scenario, with each method's value and its Monte Carlo error.
Json measure_rows(const Json& summary, const Measures& measures, const std::string& term) {
  const std::vector<std::string>& methods = measures.methods(term);
  Json rows = Json::array();
  for (const Json& scenario : summary.at("scenarios")) {
    Json& row = rows.emplace_back(Json{{"scenario", scenario.at("scenario")}});
    for (const std::string& key : label_keys(summary)) row[key] = scenario.at(key);
    for (const char* ending : {"", " mcse"}) {
      for (const std::string& method : methods) row[method + ending] = nullptr;
    }
  }
  for (std::size_t method = 0; method < methods.size(); ++method) {
    for (const MeasuredValue& one : measures.values(term, method))
      rows.at(one.scenario - 1).update({{methods[method], one.value}, {methods[method] + " mcse", one.mcse}});
  }
  return rows;
}

std::string rows_csv(const Json& rows) {
  CsvWriter csv;
  for (const auto& column : rows.at(0).items()) csv.field(column.key());
  csv.end_row();
  for (const Json& row : rows) {
    for (const Json& cell : row) write_value(csv, cell);
    csv.end_row();
  }
  return csv.text();
}

}  // namespace

std::string measure_text(const Json& summary, std::string measure, std::string term, Format format) {
  const std::vector<TargetPerformance> performance = stored_performance(summary);
  FirstSeen<std::string> names;
  FirstSeen<std::string> terms;
  for (const Measure& one : performance.at(0).measures) names.place(std::string(one.name));
  for (const TargetPerformance& target : performance) terms.place(target.term);
  if (measure.empty()) measure = "coverage";
  if (measure == "power") measure = "rejection";
  require_among(names, measure, "measure");
  const Measures measures(performance, measure, false);
  if (term.empty()) term = measures.terms().empty() ? terms.items()[0] : measures.terms()[0];
  require_among(terms, term, "term");
  if (!measures.has(term))
    fail("the study has no {} of {}, which lacks a true value or a standard error. Choose another measure or term.",
         measure, in_quotes(term));

  if (format == Format::csv) return rows_csv(measure_rows(summary, measures, term));
  if (format != Format::json) return typeset({measure_table(summary, measures, measure, term)}, format);
  return json_text({{"format_version", format_version},
                    {"measure", measure},
                    {"term", term},
                    {"scenarios", measure_rows(summary, measures, term)}});
}

}  // namespace bml
