#include "summary/study_result_tables.hpp"

#include <algorithm>

namespace bml {
namespace {

std::vector<TableColumn> with_varied_keys(std::vector<TableColumn> columns, const StudyConfig& config) {
  if (const auto place = std::ranges::find(columns, "case", &TableColumn::name); place != columns.end())
    columns.insert(place + 1, config.varied_keys.begin(), config.varied_keys.end());
  return columns;
}

// One of the summary's tables. A column that a row lacks is taken from the row of its scenario.
TableSpec<StudyResults> summary_table(const std::string& name, const std::vector<TableColumn>& columns) {
  return {name, columns, [name, columns](RowWriter& writer, const StudyResults& study) {
            const Json& scenarios = study.summary.document["scenarios"];
            const std::vector<TableColumn> all = with_varied_keys(columns, study.config);
            study.summary.each_row(name, [&](const Json& row) {
              for (const auto& [key, kind] : all)
                write_value(writer,
                            row.contains(key) ? row[key] : scenarios[row["scenario"].get<std::size_t>() - 1][key]);
              writer.end_row();
            });
          }};
}

TableSpec<StudyResults> placebo_table() {
  TableSpec<StudyResults> spec =
      summary_table("placebo", {counts("scenario"), texts("estimator"), "interval", texts("term"), "false_rejections",
                                "mcse", "length", "estimate", "se", "p_value", counts("used"), counts("failed")});
  spec.is_wanted = [](const StudyResults& study) { return std::ranges::any_of(study.config.scenarios, is_placebo); };
  spec.condition = "It takes the placebo of a fit.";
  return spec;
}

void write_replications(RowWriter& table, const StudyResults& study) {
  const std::vector<ScenarioResults>& results = study.scenarios;
  for (std::size_t scenario = 0; scenario < results.size(); ++scenario) {
    const std::vector<Target>& targets = results[scenario].facts->targets;
    const std::vector<Replication>& replications = results[scenario].replications;
    table.rows_of(replications.size(), [&](RowWriter& writer, std::size_t replication) {
      for (std::size_t index = 0; index < targets.size(); ++index) {
        const Target& target = targets[index];
        const Outcome& outcome = replications[replication].outcomes[index];
        writer.row(scenario + 1, replication + 1, target.estimator(), target.interval(), target.term,
                   name(outcome.status), target.truth, outcome.estimate, outcome.se, outcome.lower, outcome.upper);
      }
    });
  }
}

void write_errors(RowWriter& writer, const StudyResults& study) {
  const std::vector<ScenarioResults>& results = study.scenarios;
  for (std::size_t scenario = 0; scenario < results.size(); ++scenario) {
    const std::vector<Replication>& replications = results[scenario].replications;
    for (std::size_t index = 0; index < replications.size(); ++index) {
      for (const NamedResult& failure : replications[index].named) {
        const std::size_t slash = failure.method.find('/');
        writer.row(scenario + 1, index + 1, failure.method.substr(0, slash), failure.method.substr(slash + 1),
                   name(failure.status), failure.message);
      }
    }
  }
}

}  // namespace

void write_value(RowWriter& writer, const Json& value) {
  if (value.is_number_unsigned()) return writer.field(value.get<std::size_t>());
  if (value.is_number()) return writer.field(value.get<double>());
  writer.field(value.is_null() ? "" : value.is_string() ? value.get<std::string>() : json_line(value));
}

const std::vector<TableSpec<StudyResults>>& study_table_specs() {
  static const std::vector<TableSpec<StudyResults>> specs{
      summary_table("scenarios", {counts("scenario"), texts("case"), counts("n"), "mean_pairs"}),
      summary_table("performance",
                    {counts("scenario"), texts("case"), counts("n"), "mean_pairs", texts("estimator"), "interval",
                     texts("term"), "truth", "measure", "value", "mcse", counts("used"), counts("failed")}),
      summary_table("tests",
                    {counts("scenario"), texts("test"), "rejection", "mcse", counts("used"), counts("failed")}),
      summary_table("consistency", {counts("group"), texts("scenarios"), texts("case"), texts("estimator"),
                                    texts("term"), "slope", "se", counts("sizes")}),
      summary_table("correlations", {counts("scenario"), texts("estimator"), texts("first"), texts("second"),
                                     "correlation", "mcse", counts("used"), counts("failed")}),
      placebo_table(),
      {"replications",
       {counts("scenario"), counts("replication"), texts("estimator"), "interval", texts("term"), "status", "truth",
        "estimate", "se", "lower", "upper"},
       write_replications},
      {"errors",
       {counts("scenario"), counts("replication"), texts("estimator"), "interval", "status", texts("message")},
       write_errors,
       [](const StudyResults& study) { return study.config.scenarios[0].user.any(); },
       "It takes code of your own."}};
  return specs;
}

std::vector<ResultTable> study_result_tables(const StudyResults& study) {
  std::vector<ResultTable> tables = wanted_tables(study_table_specs(), study);
  for (ResultTable& table : tables) table.columns = with_varied_keys(std::move(table.columns), study.config);
  return tables;
}

ResultTable simulated_table(const SimulatedData& data, const Column* ids) {
  std::vector<TableColumn> columns{counts("id"), "east", "north"};
  if (data.periods > 1) columns.insert(columns.begin() + 1, {counts("unit"), counts("time")});
  for (const auto& [name, values] : data.labels) columns.emplace_back(name, TableColumn::Kind::count);
  for (std::size_t position = 0; position < data.predictors.size(); ++position)
    columns.emplace_back(predictor_name(position));
  columns.emplace_back("y");
  return {"data", columns, [&data, ids](RowWriter& table) {
            table.rows_of(data.cells.size(), [&](RowWriter& writer, std::size_t row) {
              const std::size_t cell = data.cells[row];
              const std::size_t unit = cell / data.periods;
              if (data.periods > 1) writer.field(row + 1);
              ids != nullptr ? writer.id(*ids, unit) : writer.field(unit + 1);
              if (data.periods > 1) writer.field(cell % data.periods + 1);
              writer.fields(data.points.east[unit], data.points.north[unit]);
              for (const auto& [name, values] : data.labels) writer.field(values[cell]);
              for (const std::vector<double>& predictor : data.predictors) writer.field(predictor[cell]);
              writer.row(data.response[cell]);
            });
          }};
}

}  // namespace bml
