#include "predict/prediction_findings.hpp"

#include <cmath>
#include <unordered_map>

#include "core/wording.hpp"

namespace bml {
namespace {

// In a panel a place and a period name a row. Elsewhere other rows may share a place, so the id must agree too.
std::size_t count_fitted_rows(const FittedData& fitted, const KrigedModel& model,
                              const std::vector<Prediction>& predictions, const NewRows& rows) {
  const std::size_t at_fitted_places = std::ranges::count(predictions, 0.0, &Prediction::distance);
  if (at_fitted_places == 0 || fitted.config.data.panel) return at_fitted_places;
  std::unordered_multimap<std::string, Row> by_id;
  for (Row row = 0; row < rows.size(); ++row) {
    if (predictions[row].distance == 0 && !rows.ids.is_missing(row)) by_id.emplace(rows.ids.text(row), row);
  }
  std::size_t count = 0;
  for (Row known = 0; known < model.places().size(); ++known) {
    const auto [first, end] = by_id.equal_range(fitted.dataset.ids.kept.text(known));
    count += std::count_if(first, end,
                           [&](const auto& entry) { return rows.point(entry.second) == model.places().point(known); });
  }
  return count;
}

}  // namespace

void report_statuses(NewRows& rows) {
  for (std::size_t index = 1; index < row_statuses.size(); ++index) {
    const auto status = static_cast<RowStatus>(index);
    const std::size_t count = std::ranges::count(rows.statuses, status);
    if (count == 0) continue;
    const auto& [name, cause, advice] = row_statuses.at(index);
    const std::string found =
        fmt::format("{} with {}, from row {} on; their status is {}. {}.", counted(count, "row"), cause,
                    std::ranges::find(rows.statuses, status) - rows.statuses.begin() + 1, name, advice);
    rows.warnings.push_back(is_predicted(status)
                                ? Warning{"new_effects", "A usual effect, and a wider interval, for " + found}
                                : Warning{"unpredicted_rows", "No prediction for " + found});
  }
}

void report_places(const FittedData& fitted, const KrigedModel& model, const std::vector<Prediction>& predictions,
                   NewRows& rows) {
  const Locations& locations = Space::of(fitted.input.graph).units().locations;
  if (!locations.has_coordinates()) return;
  const double far = map_diagonal(locations) / 4;
  if (const std::size_t count =
          std::ranges::count_if(predictions, [&](const Prediction& own) { return own.distance > far; })) {
    rows.warnings.push_back(
        {"outside_map", fmt::format("The fitted rows are over a quarter of the map away from {}, which is beyond what "
                                    "the rehearsal has tried. Check the coordinates and their unit.",
                                    counted(count, "new row"))});
  }
  const auto is_alone = [](const Prediction& own) { return !std::isnan(own.value) && std::isnan(own.distance); };
  if (const std::size_t count = std::ranges::count_if(predictions, is_alone)) {
    rows.warnings.push_back(
        {"new_period",
         fmt::format(
             "No fitted row has the {} of {}, from row {} on, so nothing is kriged for them. Check its spelling.",
             in_quotes(fitted.group_column().value_or("group")), counted(count, "new row"),
             std::ranges::find_if(predictions, is_alone) - predictions.begin() + 1)});
  }
  if (const std::size_t count = count_fitted_rows(fitted, model, predictions, rows)) {
    rows.warnings.push_back(
        {"predicting_fitted_rows",
         fmt::format(
             "The fit itself used {} of these, and their own responses now help to predict them. "
             "To judge the predictions, use " BML_OPTION("--accuracy") "; for fitted values, set export.residuals.",
             grouped(count))});
  }
}

std::string covariance_note(const FittedData& fitted, const KrigedModel& model) {
  if (!model.places().locations.has_coordinates()) return "Without coordinates, no residual can be kriged.";
  const Covariance& covariance = model.forecaster().covariance();
  const double total = covariance.field_at(0) + covariance.noise(1);
  const std::string& unit = fitted.input.distance_unit;
  std::vector<std::string> parts{fmt::format("{:.0f}% noise", 100 * covariance.noise(1) / total)};
  for (const Covariance::Part& part : covariance.parts) {
    if (part.sill >= 0.005 * total)
      parts.push_back(fmt::format("{:.0f}% at a range of {:.3g}{}", 100 * part.sill / total, part.range,
                                  unit.empty() ? "" : " " + unit));
  }
  const Stretch& stretch = covariance.stretch;
  return fmt::format("The residuals' variance is {}.{}", listed(parts),
                     stretch.ratio == 1
                         ? ""
                         : fmt::format(" The ranges are {} times as long toward {} degrees north of east.",
                                       stretch.ratio, stretch.angle));
}

}  // namespace bml
