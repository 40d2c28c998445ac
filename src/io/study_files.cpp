#include "io/study_files.hpp"

#include "io/csv_writer.hpp"

namespace bml {
namespace {

using Names = std::vector<std::string>;

Names concatenated(std::initializer_list<Names> parts) {
  Names all;
  for (const Names& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

// A column that a row lacks is taken from the row of its scenario.
void write_table(CsvWriter csv, const Names& columns, const StudySummary& summary, const std::string& table) {
  const Json& scenarios = summary.document["scenarios"];
  for (const std::string& column : columns) csv.field(column);
  csv.end_row();
  summary.each_row(table, [&](const Json& row) {
    for (const std::string& column : columns) {
      const Json& value =
          row.contains(column) ? row[column] : scenarios[row["scenario"].get<std::size_t>() - 1][column];
      if (value.is_number_float()) {
        csv.field(value.get<double>());
      } else {
        csv.field(value.is_null() ? "" : value.is_string() ? value.get<std::string>() : json_line(value));
      }
    }
    csv.end_row();
  });
}

void write_replications(CsvWriter table, const std::vector<ScenarioResults>& results) {
  table.row("scenario", "replication", "estimator", "interval", "term", "status", "truth", "estimate", "se", "lower",
            "upper");
  for (std::size_t scenario = 0; scenario < results.size(); ++scenario) {
    const std::vector<Target>& targets = results[scenario].facts->targets;
    const std::vector<Replication>& replications = results[scenario].replications;
    table.rows_of(replications.size(), [&](CsvWriter& csv, std::size_t replication) {
      for (std::size_t index = 0; index < targets.size(); ++index) {
        const Target& target = targets[index];
        const Outcome& outcome = replications[replication].outcomes[index];
        csv.row(scenario + 1, replication + 1, name(target.method.estimator), name(target.method.interval), target.term,
                name(outcome.status), target.truth, outcome.estimate, outcome.se, outcome.lower, outcome.upper);
      }
    });
  }
}

}  // namespace

std::vector<std::string> study_file_names() {
  return {"scenarios.csv",    "performance.csv",  "tests.csv",  "consistency.csv",
          "correlations.csv", "replications.csv", "config.json"};
}

void stage_study_files(ResultFolder& folder, const Json& resolved_config, const std::vector<ScenarioResults>& results,
                       const StudySummary& summary) {
  const auto stage_table = [&](const std::string& table, const Names& columns) {
    folder.stage(table + ".csv", [&](OutputFile& file) { write_table(CsvWriter(file), columns, summary, table); });
  };
  const Names labels = concatenated({{"case"}, summary.document["varied_keys"].get<Names>()});
  const Names leading = concatenated({{"scenario"}, labels, Names{"n", "mean_pairs"}});
  stage_table("scenarios", leading);
  stage_table("performance",
              concatenated(
                  {leading, {"estimator", "interval", "term", "truth", "measure", "value", "mcse", "used", "failed"}}));
  stage_table("tests", {"scenario", "test", "rejection", "mcse", "used", "failed"});
  stage_table("consistency",
              concatenated({Names{"group", "scenarios"}, labels, {"estimator", "term", "slope", "se", "sizes"}}));
  stage_table("correlations", {"scenario", "estimator", "first", "second", "correlation", "mcse", "used", "failed"});
  folder.stage("replications.csv", [&](OutputFile& file) { write_replications(CsvWriter(file), results); });

  folder.stage_json("config.json", resolved_config);
}

void write_simulated_data(OutputFile& file, const SimulatedData& data, const Column* ids) {
  CsvWriter table(file);
  table.fields("id", "east", "north");
  for (std::size_t position = 0; position < data.predictors.size(); ++position) table.field(predictor_name(position));
  table.row("y");
  table.rows_of(data.response.size(), [&](CsvWriter& csv, std::size_t row) {
    csv.fields(ids != nullptr ? ids->text(row) : std::to_string(row + 1), data.points.east[row],
               data.points.north[row]);
    for (const std::vector<double>& predictor : data.predictors) csv.field(predictor[row]);
    csv.row(data.response[row]);
  });
}

}  // namespace bml
