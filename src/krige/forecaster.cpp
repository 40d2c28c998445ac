#include "krige/forecaster.hpp"

#include <cmath>

#include "core/fail.hpp"

namespace bml {
namespace {

// Both models have the same trials, whose errors are weighed alike.
bool is_second_better(const std::vector<std::vector<Trial>>& trials, const std::vector<Calibration>& calibrations) {
  std::array<double, 2> losses{};
  for (std::size_t index = 0; index < trials[0].size(); ++index) {
    for (std::size_t model = 0; model < 2; ++model) {
      const Trial& trial = trials[model][index];
      losses[model] += std::pow(trial.plain_error - calibrations[model].correction(trial.clues), 2) /
                       (trials[0][index].clues.sd * trials[1][index].clues.sd);
    }
  }
  // The first has the more flexible noise, so it wins a tie.
  return losses[1] < 0.995 * losses[0];
}

}  // namespace

Forecaster::Forecaster(const FittedField& field, double level) : places_(field.places), level_(level) {
  models_.emplace_back(field, false);
  if (!field.variables.weights.empty()) models_.emplace_back(field, true);
  std::vector<std::vector<Trial>> trials = rehearse(field, models_);
  if (trials[0].size() < 2)
    fail("the fitted rows cannot predict each other, so no interval can be set. Fit more rows, or fewer effects.");
  std::vector<Calibration> calibrations;
  calibrations.reserve(models_.size());
  for (std::size_t index = 0; index < models_.size(); ++index)
    calibrations.emplace_back(trials[index], models_[index].covariance().field_at(0), level);
  chosen_ = models_.size() > 1 && is_second_better(trials, calibrations) ? 1 : 0;
  trials_ = std::move(trials[chosen_]);
  calibration_ = std::move(calibrations[chosen_]);

  std::vector<double> gaps;
  gaps.reserve(trials_.size());
  for (const Trial& trial : trials_) gaps.push_back(trial.clues.gap);
  std::ranges::sort(gaps);
  least_gap_ = gaps[gaps.size() / 100];

  std::vector<Trial> without_neighbors = trials_;
  for (Trial& trial : without_neighbors) trial.clues = {.sd = trial.clues.sd_alone};
  alone_.emplace(without_neighbors, 0, level);
  kriging_ = model().kriging(field.variables);
}

bool Forecaster::is_alone(const Clues& clues) const {
  return places_.locations.has_coordinates() && std::isnan(clues.distance);
}

Clues Forecaster::clues(const Point3& point, std::uint32_t group, const KrigedVariables::Values& own, double weight,
                        double leverage, Kriging::Workspace& workspace) const {
  Kriged kriged = kriging_->at(point, group, workspace);
  kriged.gap = std::max(kriged.gap, least_gap_);
  return model().clues(kriged, own, weight, leverage);
}

std::vector<Forecast> Forecaster::cross_validate() const {
  constexpr std::size_t folds = 8;
  const auto fold_of = [&](const Trial& trial) {
    return std::size_t{places_.locations.unit_of_row[trial.row]} * 4 * folds / places_.size() % folds;
  };
  std::vector<Forecast> forecasts(trials_.size());
  parallel_for(folds, [&](std::size_t fold) {
    std::vector<Trial> others = trials_;
    std::erase_if(others, [&](const Trial& trial) { return fold_of(trial) == fold; });
    const Calibration own(others.empty() ? trials_ : others, covariance().field_at(0), level_);
    for (std::size_t index = 0; index < trials_.size(); ++index) {
      if (fold_of(trials_[index]) == fold) forecasts[index] = own.forecast(trials_[index].clues);
    }
  });
  return forecasts;
}

}  // namespace bml
