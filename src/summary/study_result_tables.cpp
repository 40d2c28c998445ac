#include "summary/study_result_tables.hpp"

namespace bml {
namespace {

using ColumnList = std::vector<std::string>;

ColumnList concatenated(std::initializer_list<ColumnList> parts) {
  ColumnList all;
  for (const ColumnList& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

void write_value(RowWriter& writer, const Json& value) {
  if (value.is_number_unsigned()) return writer.field(value.get<std::size_t>());
  if (value.is_number()) return writer.field(value.get<double>());
  writer.field(value.is_null() ? "" : value.is_string() ? value.get<std::string>() : json_line(value));
}

// One of the summary's tables. A column that a row lacks is taken from the row of its scenario.
ResultTable summary_table(const std::string& name, const ColumnList& columns, const StudySummary& summary) {
  return {name, columns, [name, columns, &summary](RowWriter& writer) {
            const Json& scenarios = summary.document["scenarios"];
            summary.each_row(name, [&](const Json& row) {
              for (const std::string& column : columns)
                write_value(writer, row.contains(column) ? row[column]
                                                         : scenarios[row["scenario"].get<std::size_t>() - 1][column]);
              writer.end_row();
            });
          }};
}

void write_replications(RowWriter& table, const std::vector<ScenarioResults>& results) {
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

void write_errors(RowWriter& writer, const std::vector<ScenarioResults>& results) {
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

std::vector<ResultTable> study_result_tables(const StudyConfig& config, const std::vector<ScenarioResults>& results,
                                             const StudySummary& summary) {
  const ColumnList labels = concatenated({{"case"}, config.varied_keys});
  const ColumnList leading = concatenated({{"scenario"}, labels, ColumnList{"n", "mean_pairs"}});
  std::vector<ResultTable> tables{
      summary_table("scenarios", leading, summary),
      summary_table(
          "performance",
          concatenated(
              {leading, {"estimator", "interval", "term", "truth", "measure", "value", "mcse", "used", "failed"}}),
          summary),
      summary_table("tests", {"scenario", "test", "rejection", "mcse", "used", "failed"}, summary),
      summary_table(
          "consistency",
          concatenated({ColumnList{"group", "scenarios"}, labels, {"estimator", "term", "slope", "se", "sizes"}}),
          summary),
      summary_table("correlations",
                    {"scenario", "estimator", "first", "second", "correlation", "mcse", "used", "failed"}, summary),
      {"replications",
       {"scenario", "replication", "estimator", "interval", "term", "status", "truth", "estimate", "se", "lower",
        "upper"},
       [&](RowWriter& writer) { write_replications(writer, results); }}};
  if (config.scenarios[0].user.any())
    tables.push_back({"errors",
                      {"scenario", "replication", "estimator", "interval", "status", "message"},
                      [&](RowWriter& writer) { write_errors(writer, results); }});
  return tables;
}

ResultTable simulated_table(const SimulatedData& data, const Column* ids) {
  ColumnList columns{"id", "east", "north"};
  if (data.periods > 1) columns.insert(columns.begin() + 1, {"unit", "time"});
  for (std::size_t position = 0; position < data.predictors.size(); ++position)
    columns.push_back(predictor_name(position));
  columns.emplace_back("y");
  return {"data", columns, [&data, ids](RowWriter& table) {
            table.rows_of(data.cells.size(), [&](RowWriter& writer, std::size_t row) {
              const std::size_t cell = data.cells[row];
              const std::size_t unit = cell / data.periods;
              if (data.periods > 1) writer.field(row + 1);
              ids != nullptr ? writer.id(*ids, unit) : writer.field(unit + 1);
              if (data.periods > 1) writer.field(cell % data.periods + 1);
              writer.fields(data.points.east[unit], data.points.north[unit]);
              for (const std::vector<double>& predictor : data.predictors) writer.field(predictor[cell]);
              writer.row(data.response[cell]);
            });
          }};
}

}  // namespace bml
