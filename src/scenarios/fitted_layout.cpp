#include "scenarios/fitted_layout.hpp"

#include "absorb/absorber.hpp"
#include "analysis/option_checks.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

FitInput read_as_fit(const ScenarioConfig& config, Inputs& inputs, Dataset& kept) {
  const FitConfig fit{.data = config.design.layout_file.value(),
                      .formula = config.resolved["model"]["formula"],
                      .analysis = config.analysis};
  return read_fit_input(fit, inputs, {}, &kept);
}

}  // namespace

FittedRows fitted_rows_of(const FitInput& input, const Table& table, const std::string& region_column) {
  FittedRows rows{input.frame, input.graph, unswept_response(input.frame)};
  for (Predictor& predictor : rows.frame.predictors) predictor.values_before_sweep = std::vector<double>();
  take_residuals(rows, {&rows.residuals, 1});
  if (!region_column.empty()) rows.shocked_regions = label_codes(table, region_column);
  return rows;
}

void require_placebo_support(Features model) {
  require_support(
      "a placebo",
      {.takes = Features::all() - endogenous_features - Features{Feature::no_coordinates},
       .advice = {{Feature::instruments,
                   "Noise in place of the response is not tied to the endogenous terms, so it would not try the "
                   "instruments. Run it on the reduced form, which has them as predictors."},
                  {Feature::spatial_lag,
                   "With the slopes at 0, the lags of the predictors are no instruments for rho. Run it on the fit "
                   "without the lag."},
                  {Feature::no_coordinates, "Its noise is a field over distances. Fit with data.coordinates."}}},
      model);
}

FittedLayout::FittedLayout(const ScenarioConfig& config, Inputs& inputs) : input(read_as_fit(config, inputs, dataset)) {
  const Features of_data = features_of(input.frame) + features_of(input.graph);
  require_placebo_support(features_of(input.options) + of_data);
  check_features(input.options, of_data);
  const std::string& column = config.design.design.regions.column;
  if (!column.empty() && std::ranges::count(input.formula.label_columns(), column) == 0)
    fail(
        "design.errors.regions.column is {}, which the model does not read. Name its border, or one of its clusters or "
        "effects.",
        in_quotes(column));
  given = std::make_shared<GivenLayout>(
      GivenLayout{dataset.points.value(),
                  {},
                  input.ids.kept,
                  std::make_shared<FittedRows>(fitted_rows_of(input, dataset.table, column))});
  input.frame = {};
}

void FittedLayout::complete(Scenario& scenario) const {
  scenario.design.layout.size = input.graph.size();
  scenario.design.layout.given = given;
  scenario.neighbors.given = scenario.design.neighbors.given = input.graph;
  scenario.formula = input.formula;
  scenario.options.inference.block_labels = input.options.inference.block_labels;
  scenario.options.codings.given = input.options.codings.given;
  scenario.options.codings.given_groups = input.options.codings.given_groups;
}

}  // namespace bml
