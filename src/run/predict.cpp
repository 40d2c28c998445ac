#include <algorithm>
#include <cmath>

#include "config/section.hpp"
#include "core/fail.hpp"
#include "core/progress.hpp"
#include "core/wording.hpp"
#include "effects/impact_sources.hpp"
#include "family/family.hpp"
#include "predict/prediction.hpp"
#include "report/fit_tables.hpp"
#include "report/model_column.hpp"
#include "run/commands.hpp"
#include "run/earlier.hpp"
#include "run/request_inputs.hpp"
#include "run/single_table.hpp"
#include "store/result_folder.hpp"
#include "store/stored_results.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

// A fit stores no copy of its data, so that is read again, and must not have changed.
FitInput read_fitted_data(const std::filesystem::path& folder, const FitConfig& config, Inputs& inputs, Call& call,
                          Dataset& dataset) {
  const Response* earlier = call.request().earlier;
  const std::string_view advice =
      earlier != nullptr
          ? "Prediction needs the data as it was fitted."
          : "Prediction needs the data that was fitted; if that has moved, give --set data.file=FULL_PATH.";
  std::optional<FitInput> input;
  try {
    input = read_fit_input(config, inputs, call.progress(), &dataset);
  } catch (const InputError& error) {
    fail("{} {}", error.what(), advice);
  }
  const Json record = earlier != nullptr ? parse_stored(earlier->record) : record_in(folder);
  for (const auto& [path, sum] : inputs.checksums()) {
    const auto is_it = [&checksum = sum](const Json& file) { return file.value("checksum", "") == checksum; };
    if (record.is_object() && record.contains("inputs") &&
        std::none_of(record["inputs"].begin(), record["inputs"].end(), is_it))
      fail("{} has changed since {} was fitted. Fit it again. {}", shown(path), shown(folder), advice);
  }
  return std::move(*input);
}

std::vector<double> coefficients_in(const Json& model, const FitInput& input, const std::filesystem::path& folder) {
  const std::string method = text_at(model, "method");
  if (method.starts_with("mess/"))
    fail("mess has no prediction, since its lag is of another form. Use " BML_OPTION("--method") " tuned or sar_ml.");
  std::vector<double> coefficients;
  for (const std::string& name : coefficient_names(input.frame, input.options)) {
    const Json& rows = model.at("estimates");
    if (coefficients.size() >= rows.size() || rows[coefficients.size()].at("term") != name ||
        model.at("rows") != input.graph.size())
      fail(
          "the data and the model are no longer those that {} was fitted with. Use --set only for files that have "
          "moved.",
          shown(folder));
    coefficients.push_back(number_at(rows[coefficients.size()], "estimate"));
    if (std::isnan(coefficients.back()))
      fail("{} has no estimate in {}. Choose another " BML_OPTION("--method") ".", method, shown(folder));
  }
  return coefficients;
}

// It is the last term of `tuned`.
double tuning_in(const Json& summary) {
  double tuning = missing;
  for (const Json& row : summary.at("estimates")) {
    if (row.at("estimator") == "tuned") tuning = number_at(row, "estimate");
  }
  return tuning;
}

// Intervals other than Student's differ between terms in their ratio to the standard error, so the widest is taken.
void add_uncertainty(const Json& summary, const Json& model, FittedCoefficients& coefficients) {
  const Json& matrix = summary.at("covariances").at(text_at(model, "method")).at("matrix");
  for (std::size_t term = 0; term < coefficients.values.size(); ++term) {
    const Json& row = model.at("estimates").at(term);
    coefficients.critical_value = std::fmax(
        coefficients.critical_value, (number_at(row, "upper") - number_at(row, "lower")) / (2 * number_at(row, "se")));
    for (std::size_t other = 0; other < coefficients.values.size(); ++other)
      coefficients.covariance.push_back(number_in(matrix.at(term).at(other)));
  }
}

void warn_of_unpredicted(const Predictions& predictions, Call& call) {
  for (const auto& [why, advice, status] :
       {std::tuple{"a missing value", "Fill those in", "missing_value"},
        {"a level of a factor or an absorbed effect that no fitted row has",
         "Give them a fitted level, or fit without that factor", "unseen_level"},
        {"no fitted neighbor to take a lag from",
         "Fit data that has their neighbors in that period, or a model without lags", "no_neighbors"}}) {
    const auto has_it = [&wanted = status](const Prediction& row) { return row.status == wanted; };
    const std::size_t count = std::count_if(predictions.rows.begin(), predictions.rows.end(), has_it);
    if (count == 0) continue;
    const auto first = std::find_if(predictions.rows.begin(), predictions.rows.end(), has_it);
    call.warn({{"unpredicted_rows",
                fmt::format("No prediction for {} with {}, from row {} on; their status is {}. {}.",
                            counted(count, "row"), why, first - predictions.rows.begin() + 1, status, advice)}});
  }
}

ResultTable prediction_table(const Predictions& predictions) {
  return {"predictions", {counts("id"), "trend", "prediction", "lower", "upper", "status"}, [&](RowWriter& table) {
            table.rows_of(predictions.rows.size(), [&](RowWriter& writer, std::size_t index) {
              const Prediction& row = predictions.rows[index];
              writer.row(row.id, row.trend, row.value, row.lower, row.upper, row.status);
            });
          }};
}

}  // namespace

void run_predict_command(Call& call) {
  const Request& request = call.request();
  const Response* earlier = request.earlier;
  if (request.fit_folder.empty() == (earlier == nullptr) || request.new_data.empty() || !request.config.empty() ||
      !request.config_file.empty())
    fail(
        "a request to predict takes a fit_folder and new_data, and no config. An earlier response may stand for the "
        "folder.");
  const std::filesystem::path folder = earlier != nullptr ? earlier_name : request.fit_folder;
  const Json summary = earlier != nullptr ? earlier_document(earlier->summary) : read_stored(folder, summary_file_name);
  if (summary["kind"] != "fit") fail("{} holds a study. Give the result folder of a fit.", shown(folder));
  const Json model = refusing_damage(folder, [&] {
    // Without tuned it is the headline, which outside the Gaussian family is pooled.
    return model_of(shown(folder), summary, request.method.empty() ? method_for(summary, "tuned") : request.method);
  });
  const ConfigFile file = earlier != nullptr ? ConfigFile(earlier->config, "", "", request.overrides)
                                             : ConfigFile(folder / config_file_name, request.overrides);
  FitConfig config = file.read(read_fit_config);
  config.data.merges_spellings = std::ranges::count(summary.value("warning_codes", Json()), Json("merged_levels")) > 0;
  Inputs inputs = inputs_of(request, file);
  Dataset dataset;
  const FitInput input = read_fitted_data(folder, config, inputs, call, dataset);
  const bool is_discrete = spec_of(input.options.family).discrete.has_value();
  const FittedCoefficients coefficients = refusing_damage(folder, [&] {
    FittedCoefficients stored{coefficients_in(model, input, folder)};
    if (text_at(model, "method").starts_with("tuned/")) stored.tuning = tuning_in(summary);
    if (is_discrete) add_uncertainty(summary, model, stored);
    return stored;
  });

  announce(call.progress(), "predicting");
  const FittedData fitted{config, input, dataset};
  const NewRows rows(full_path(request.tables.contains(request.new_data) ? file.folder() : "", request.new_data),
                     fitted, inputs);
  if (!request.out.empty()) require_place_for_table(request.out, inputs, folder);
  const Predictions predictions = predict(fitted, coefficients, rows);
  const ResultTable table = prediction_table(predictions);
  deliver_table(call, table);

  for (const std::string& note : rows.dataset().notes) call.note(note);
  for (const Warning& warning : rows.dataset().warnings) {
    if (warning.code != "missing_values") call.warn({warning});
  }
  call.warn(rows.place_warnings());
  call.warn(rows.range_warnings());
  warn_of_unpredicted(predictions, call);
  if (rows.has_guessed_links())
    call.note(
        "The fit's links cannot be made for new rows, so each takes its lags from as many nearest rows as a fitted row "
        "has on average.");
  const std::string kriging = is_discrete ? "each is the mean response, with its confidence interval"
                              : predictions.range > 0
                                  ? fmt::format("residuals kriged at a range of {:.4g} and a nugget of {}",
                                                predictions.range, predictions.nugget)
                                  : "without coordinates, no residual can be kriged";
  call.note(fmt::format(
      "Predicted by {}; {}.{}", text_at(model, "method").substr(0, text_at(model, "method").find('/')), kriging,
      request.out.empty() ? "" : fmt::format(" Wrote {} to {}", counted(predictions.rows.size(), "row"), request.out)));
}

}  // namespace bml
