#include "predict/prediction.hpp"

#include <cmath>

#include "core/progress.hpp"
#include "family/family.hpp"
#include "predict/outcomes.hpp"
#include "predict/prediction_findings.hpp"

namespace bml {
namespace {

// On the globe a chord becomes the arc that it spans.
double on_the_ground(double line, const Locations& locations) {
  return locations.geographic() ? 2 * earth_radius_km * std::asin(std::min(line / (2 * earth_radius_km), 1.0)) : line;
}

std::vector<AccuracyClass> accuracy_of(const KrigedModel& model, const Outcomes& outcomes) {
  const std::vector<Trial>& trials = model.forecaster().trials();
  const std::vector<Forecast> forecasts = model.forecaster().cross_validate();
  std::vector<TrialOutcome> judged;
  for (std::size_t index = 0; index < trials.size(); ++index) {
    judged.push_back(outcomes.judge(trials[index], forecasts[index]));
    judged.back().distance = on_the_ground(judged.back().distance, model.places().locations);
  }
  return accuracy_by_distance(std::move(judged));
}

// Rows that follow each other along the Hilbert curve share their neighbors, which then stay in the cache.
std::vector<Row> rows_to_predict(const NewRows& rows) {
  std::vector<Row> good;
  for (Row row = 0; row < rows.size(); ++row) {
    if (is_predicted(rows.statuses[row])) good.push_back(row);
  }
  if (!rows.points || good.size() < 10'000) return good;
  return picked(good, locate({picked(rows.points->east, good), picked(rows.points->north, good)}).row_of_unit);
}

// The model matrices have all that is needed of them, and a million rows would hold 8 MB a column.
void free_values(Table& table) {
  std::erase_if(table.entries, [](const Table::Entry& entry) { return !entry.as_label; });
}

}  // namespace

Predictions predict(const FittedData& fitted, const FittedCoefficients& coefficients, NewRows& rows,
                    const PredictionSettings& settings) {
  const ProgressCallback& progress = fitted.input.options.progress;
  const Trend trend = trend_of(fitted, coefficients, rows, !settings.is_trend_alone);
  report_statuses(rows);
  for (Warning& warning : range_warnings(fitted, rows, trend)) rows.warnings.push_back(std::move(warning));
  if (trend.links && trend.links->has_guesses())
    rows.notes.emplace_back(
        "The fit's links cannot be made for new rows, so each takes its lags from as many nearest rows as a fitted row "
        "has on average.");
  const std::vector<Row> good = rows_to_predict(rows);
  Predictions predictions;
  if (settings.is_trend_alone) {
    predictions.rows.resize(rows.size());
    for (const Row row : good) predictions.rows[row].trend = trend.values[row];
    return predictions;
  }

  announce(progress, "rehearsing");
  free_values(rows.table);
  if (!has_lag_terms(fitted.input.formula)) free_values(fitted.dataset.table);
  fitted.dataset.points.reset();
  const KrigedModel model(fitted, coefficients, rows, trend, settings.level);
  const OutcomeSources sources{fitted, coefficients, trend, model, settings};
  const std::unique_ptr<Outcomes> outcomes =
      spec_of(fitted.input.options.family).discrete ? discrete_outcomes(sources) : continuous_outcomes(sources);
  if (settings.wants_accuracy) predictions.accuracy = accuracy_of(model, *outcomes);

  announce(progress, "predicting");
  predictions.rows.resize(rows.size());
  parallel_chunks(good.size(), 512, [&](Chunk chunk) {
    Kriging::Workspace workspace;
    for (const Row row : std::span(good).subspan(chunk.begin, chunk.end - chunk.begin)) {
      Prediction& own = predictions.rows[row] = outcomes->predict(row, workspace);
      own.trend = trend.values[row];
      own.distance = on_the_ground(own.distance, model.places().locations);
    }
  });
  report_places(fitted, model, predictions.rows, rows);
  rows.notes.push_back(covariance_note(fitted, model));
  rows.notes.push_back(fmt::format("Each prediction is {}.", outcomes->meaning()));
  return predictions;
}

}  // namespace bml
