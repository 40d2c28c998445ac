#include "scenarios/generated_input.hpp"

#include <algorithm>

#include "core/fail.hpp"

namespace bml {

FitInput read_generated(const ScenarioConfig& scenario, const std::vector<ResultColumn>& columns, Loans loans) {
  TableView table;
  std::vector<std::vector<std::uint8_t>> masks(columns.size());
  for (const ResultColumn& column : columns) {
    std::vector<std::uint8_t>& mask = masks[table.columns.size()];
    for (const std::int32_t code : column.codes) mask.push_back(code < 0 ? 1 : 0);
    table.columns.push_back({column.name, column.numbers, mask});
    if (column.is_text()) table.columns.back().values = Factor{column.codes, column.levels};
  }
  const auto has = [&](std::string_view name) { return std::ranges::count(columns, name, &ResultColumn::name) > 0; };

  FitConfig config{.data = {.file = "the generated data"},
                   .formula = scenario.resolved["model"]["formula"],
                   .analysis = scenario.analysis,
                   .export_residuals = true};
  const bool is_in_degrees = !has("east") && has("longitude");
  config.data.geographic = is_in_degrees;
  // A draw that happens to look like a code for missing is real.
  config.data.format.missing.emplace();
  if (is_in_degrees) {
    config.data.coordinates = {"longitude", "latitude"};
  } else if (has("east") || scenario.analysis.neighbors.rule.type != NeighborRule::Type::file) {
    config.data.coordinates = {"east", "north"};
  }
  if (has("id")) config.data.id = "id";
  if (scenario.design.design.is_panel()) config.data.panel = {"unit", "time"};
  loans.tables[config.data.file] = &table;
  Inputs inputs(std::move(loans));
  FitInput input = read_fit_input(config, inputs);
  const auto gaps = std::ranges::find(input.warnings, "missing_values", &Warning::code);
  if (gaps != input.warnings.end())
    fail("the generated data would have {} Leave such rows out in the generator.", gaps->message);
  return input;
}

}  // namespace bml
