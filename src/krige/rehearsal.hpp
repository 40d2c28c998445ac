#pragma once

#include "krige/kriging.hpp"
#include "krige/least_squares.hpp"

namespace bml {

// All that is known of a row when it is predicted.
struct Clues {
  // What can be added to the prediction of least squares: its kriged residual, and what kriging leaves of the slope
  // contrast and of the borrowed part. With all of each, that is the fit's trend plus its kriged residual.
  KrigedVariables::Values corrections{};
  double gap = 0;
  double roughness = 1;
  double distance = missing;
  // The standard deviation of the error as the covariance has it, with these neighbors and without any.
  double sd = 0;
  double sd_alone = 0;
};

// A fitted row that was cut out with others, and predicted from the rest.
struct Trial {
  Row row = 0;
  Clues clues{};
  double plain_error = missing;
};

// A row may be tried in several holes, which a small data set cannot avoid.
std::size_t distinct_rows(std::span<const Trial> trials);

// The fitted rows, as a prediction needs them.
struct FittedField {
  const PlacedRows& places;
  const LeastSquares& least_squares;
  KrigedVariables variables;
  // For a model with lags: the borrowed part of some rows, when they take their lags from the rows that are not cut.
  std::function<std::vector<double>(const std::vector<Row>&, const std::vector<bool>& is_cut)> borrowed_without{};
};

// One account of how the fit's residuals vary.
class FieldModel {
 public:
  // Weights either scale a row's whole error, or only its noise, as they do for the mean of so many people.
  FieldModel(const FittedField& field, bool scales_field);

  const Covariance& covariance() const { return table_.covariance(); }
  std::unique_ptr<Kriging> kriging(const KrigedVariables& variables, const std::vector<bool>& is_cut = {}) const {
    return std::make_unique<Kriging>(places_, cells_, variables, table_, scales_field_, is_cut);
  }
  // `own` has the row's slope contrast and its borrowed part, which is missing if it has no neighbors to take it from.
  Clues clues(const Kriged& kriged, const KrigedVariables::Values& own, double weight, double leverage) const;

 private:
  const PlacedRows& places_;
  NestedCells cells_;
  bool scales_field_;
  CovarianceTable table_;
};

// Cuts holes of every size from the fitted rows, and predicts some rows in them. Each model gets the same trials.
std::vector<std::vector<Trial>> rehearse(const FittedField& field, std::span<const FieldModel> models);

}  // namespace bml
