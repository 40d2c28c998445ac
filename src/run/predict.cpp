#include <cmath>

#include "core/wording.hpp"
#include "page/prediction_maps.hpp"
#include "report/fit_tables.hpp"
#include "run/commands.hpp"
#include "run/publish.hpp"
#include "run/single_table.hpp"
#include "run/stored_fit.hpp"
#include "store/output_file.hpp"
#include "summary/result_columns.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

ResultTable prediction_table(const NewRows& rows, const Predictions& predictions) {
  return {"predictions",
          {counts("id"), "trend", "prediction", "lower", "upper", "status", "se", "distance"},
          [&](RowWriter& table) {
            table.rows_of(rows.size(), [&](RowWriter& writer, std::size_t row) {
              const Prediction& own = predictions.rows[row];
              writer.row(rows.ids.is_missing(row) ? "" : rows.ids.text(row), own.trend, own.value, own.lower, own.upper,
                         row_statuses.at(static_cast<std::size_t>(rows.statuses[row])).name, own.se, own.distance);
            });
          }};
}

ResultTable accuracy_table(const Predictions& predictions) {
  return {"accuracy",
          {"distance_from", "distance_to", counts("trials"), "rmse", "rmse_least_squares", "coverage", "length"},
          [&](RowWriter& writer) {
            for (const AccuracyClass& own : predictions.accuracy)
              writer.row(own.from, own.to, own.trials, own.rmse, own.plain_rmse, own.coverage, own.length);
          }};
}

TextTable accuracy_text(const Predictions& predictions, const std::string& unit, double level) {
  const AccuracyClass& all = predictions.accuracy.back();
  const bool has_intervals = !std::isnan(all.coverage);
  TextTable table{.title = "Predictions of fitted rows, in holes of every size",
                  .header = {unit.empty() ? "distance" : fmt::format("distance ({})", unit), "trials", "rmse",
                             has_intervals ? "least squares" : "glm"},
                  .note = "The distance is to the nearest row that was left."};
  if (has_intervals) table.header.insert(table.header.end(), {"covered at " + level_text(level), "length"});
  for (const AccuracyClass& own : predictions.accuracy) {
    TextTable::Row& row = table.rows.emplace_back(
        TextTable::Row{std::isnan(own.to) ? "all"
                       : own.to == 0      ? "0"
                                          : fmt::format("{:g} to {:g}", own.from, own.to),
                       grouped(own.trials), rounded(own.rmse, all.rmse), rounded(own.plain_rmse, all.rmse)});
    if (has_intervals)
      row.insert(row.end(), {fmt::format("{:.1f}%", 100 * own.coverage), rounded(own.length, all.rmse)});
  }
  return table;
}

void deliver_map(Call& call, const Points& points, const Predictions& predictions, double level) {
  const std::vector<PredictedSquare> squares = predicted_squares(points, predictions.rows);
  const std::string& svg = call.response().files["map.svg"] = prediction_maps_svg(squares, points.geographic, level);
  call.response().tables["map"] =
      columns_of({"map", {"east", "north", "side", "prediction", "width"}, [&](RowWriter& writer) {
                    for (const PredictedSquare& own : squares)
                      writer.row(own.center[0], own.center[1], own.side, own.prediction, own.width);
                  }});
  if (const std::string& path = call.request().prediction.map_file; !path.empty())
    write_whole_file(path, [&](OutputFile& file) { file.write(svg); });
}

void require_valid(const Request& request, bool wants_map) {
  const PredictionOptions& options = request.prediction;
  if (request.fit_folder.empty() == (request.earlier == nullptr) || !request.config.empty() ||
      !request.config_file.empty() || (request.new_data.empty() && !options.accuracy))
    fail(
        "a request to predict takes a fit_folder and new_data, and no config. An earlier response may stand for the "
        "folder.");
  if (options.level != 0 && !(options.level >= 0.5 && options.level < 1))
    fail(BML_OPTION("--level") " is {}. Give one from 0.5 to under 1, such as 0.9.", options.level);
  if (options.trend_alone && (options.accuracy || options.on_response_scale || wants_map))
    fail("the trend alone is on the model's scale, and has no accuracy and no map. Ask for predictions.");
  if (wants_map && request.new_data.empty()) fail("a map needs new rows. Give them.");
  if (!options.map_file.empty() && (!options.map_file.ends_with(".svg") || options.map_file == request.out))
    fail("a map is SVG. Give " BML_OPTION("--map") " a file of its own that ends in .svg.");
}

void require_predictable(Formula formula) {
  if (formula.border) fail("a border design has only differences, and no level to predict. Fit without model.border.");
  if (!formula.absorbed_slopes.empty())
    fail("predictions take no absorbed slopes. Fit with them before the bar, as in factor(f):x.");
  formula.instruments.clear();
  if (has_time_lags(formula))
    fail(
        "predictions take no lags in time, since new rows come without their past. Add the lags to both tables as "
        "columns.");
}

// Without tuned it is the headline, which outside the Gaussian family is pooled. A trend is the headline's.
std::string predicting_method(const Request& request, const StoredFit& fit) {
  const bool takes_tuned = request.method.empty() && !request.prediction.trend_alone;
  std::string method = chosen_method(fit.summary(), takes_tuned ? method_for(fit.summary(), "tuned") : request.method,
                                     "the fit " + in_quotes(shown(fit.folder())));
  if (method.starts_with("mess/"))
    fail("mess has no prediction, since its lag is of another form. Use " BML_OPTION("--method") " tuned or sar_ml.");
  return method;
}

// The rehearsal needs no new rows, but the formula's terms are built from some. So one fitted row stands in.
NewRows stand_in_row(const Dataset& fitted) {
  NewRows rows;
  rows.table = fitted.table;
  rows.table.keep(std::array<Row, 1>{0});
  rows.statuses = {RowStatus::missing_value};
  return rows;
}

}  // namespace

void run_predict_command(Call& call) {
  const Request& request = call.request();
  const PredictionOptions& options = request.prediction;
  const bool wants_map = options.map || !options.map_file.empty();
  require_valid(request, wants_map);
  StoredFit fit(call, request.overrides, "Prediction");
  const FittedData fitted = fit.data();
  require_predictable(fitted.input.formula);
  const std::string method = predicting_method(request, fit);
  const FittedCoefficients coefficients = fit.coefficients_by(method);
  if (wants_map && !fitted.dataset.points) fail("a map needs coordinates, which the fit lacks. Fit with them.");
  const bool has_rows = !request.new_data.empty();
  NewRows rows = has_rows ? read_new_rows(fit.new_data(), fitted, options.trend_alone, fit.inputs())
                          : stand_in_row(fitted.dataset);
  for (const std::string& path : {request.out, options.map_file}) {
    if (!path.empty()) require_place_for_table(path, fit.inputs(), fit.folder());
  }

  const double level = options.level != 0 ? options.level : fitted.input.options.inference.level;
  const Predictions predictions =
      predict(fitted, coefficients, rows, {level, options.on_response_scale, options.accuracy, options.trend_alone});
  deliver_table(call, has_rows ? prediction_table(rows, predictions) : accuracy_table(predictions));
  if (options.accuracy) {
    call.response().tables["accuracy"] = columns_of(accuracy_table(predictions));
    show_tables(call, {accuracy_text(predictions, fitted.input.distance_unit, level)});
  }
  if (wants_map) deliver_map(call, rows.points.value(), predictions, level);

  if (has_rows) call.warn(rows.warnings);
  for (const std::string& note : rows.notes) call.note(note);
  call.note(fmt::format("Predicted by {}.{}", method.substr(0, method.find('/')),
                        request.out.empty() || !has_rows
                            ? ""
                            : fmt::format(" Wrote {} to {}", counted(rows.size(), "row"), request.out)));
}

}  // namespace bml
