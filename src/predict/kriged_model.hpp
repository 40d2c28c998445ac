#pragma once

#include "krige/forecaster.hpp"
#include "predict/trend.hpp"

namespace bml {

// A fit in the form in which it is kriged: least squares on the predictors that are a row's own, and the variables
// that lead from there to the fit's trend.
class KrigedModel {
 public:
  // The arguments must outlive it.
  KrigedModel(const FittedData& fitted, const FittedCoefficients& coefficients, const NewRows& rows, const Trend& trend,
              double level);

  const PlacedRows& places() const { return places_; }
  const Forecaster& forecaster() const { return *forecaster_; }
  // A new row's period or group of neighbors.within, in the numbers of places().
  std::uint32_t group(std::size_t row) const { return groups_.empty() ? 0 : groups_[row]; }

  struct Start {
    // The prediction of least squares, without any offset.
    double plain;
    Clues clues;
  };
  Start start_of(std::size_t row, double weight, Kriging::Workspace& workspace) const;

 private:
  // Finds the part of the trend that lags give, in the fitted rows and the new ones.
  void borrow();
  std::vector<double> borrowed_by(const NewLinks& links, const std::vector<Predictor>& predictors,
                                  std::size_t rows) const;
  std::vector<double> borrowed_without(const std::vector<Row>& tried, const std::vector<bool>& is_cut) const;
  void fit_least_squares(std::vector<double> response);

  const FittedData& fitted_;
  const NewRows& rows_;
  const Trend& trend_;
  std::span<const double> slopes_;
  PlacedRows places_;
  std::vector<std::uint32_t> groups_;

  std::optional<LeastSquares> least_squares_;
  std::vector<double> contrast_;
  std::vector<double> borrowed_;
  // What rho multiplies in the borrowed part, by row of the map, and that part's absorbed effects, by fitted row.
  std::vector<double> lagged_;
  std::vector<double> borrowed_effects_;

  // By new row.
  std::vector<double> plain_;
  std::vector<double> leverages_;
  std::vector<double> new_contrast_;
  std::vector<double> new_borrowed_;
  std::optional<Forecaster> forecaster_;
};

}  // namespace bml
