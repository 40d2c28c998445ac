#pragma once

#include <optional>

#include "krige/calibration.hpp"

namespace bml {

// Predicts new rows as the rehearsal on holes has shown to be best.
class Forecaster {
 public:
  // What the field refers to must outlive this. The intervals have the given level.
  Forecaster(const FittedField& field, double level);

  const Covariance& covariance() const { return model().covariance(); }
  bool scales_field() const { return chosen_ == 1; }
  const std::vector<Trial>& trials() const { return trials_; }
  const Calibration& calibration() const { return *calibration_; }

  // The arguments are those of Kriging::at and FieldModel::clues.
  Clues clues(const Point3& point, std::uint32_t group, const KrigedVariables::Values& own, double weight,
              double leverage, Kriging::Workspace& workspace) const;
  // A row that cannot be kriged, such as one of a new period, gets least squares and its errors.
  Forecast forecast(const Clues& clues) const {
    return is_alone(clues) ? plain_forecast(clues) : calibration_->forecast(clues);
  }
  Forecast plain_forecast(const Clues& clues) const { return alone_->forecast({.sd = clues.sd_alone}); }

  // Forecasts each trial from those in other parts of the map, so that the intervals are not judged on the errors that
  // set them.
  std::vector<Forecast> cross_validate() const;

 private:
  const FieldModel& model() const { return models_[chosen_]; }
  bool is_alone(const Clues& clues) const;

  const PlacedRows& places_;
  double level_;
  std::vector<FieldModel> models_;
  std::size_t chosen_ = 0;
  std::vector<Trial> trials_;
  // No row is taken as better known than the best hundredth of the trials. Without repeated locations nothing shows the
  // nugget, and a new row at a fitted location would get an interval of no width.
  double least_gap_ = 0;
  std::optional<Calibration> calibration_;
  std::optional<Calibration> alone_;
  std::unique_ptr<Kriging> kriging_;
};

}  // namespace bml
