#pragma once

#include "absorb/absorber.hpp"
#include "pairs/basis.hpp"
#include "space/space.hpp"

namespace bml {

// Builds the spatial lag Wy and its instruments, by row. W is applied before absorbed effects are removed. But in a
// panel, unit effects and any period effects with them go first, or absent neighbors' levels would enter the lag.
class LagVariables {
 public:
  // The frame and the space must outlive it. Refuses a row without neighbors.
  LagVariables(const Frame& frame, const Space& rows);

  // These return the values to which W is applied, for a predictor or an instrument, and for the response.
  std::vector<double> source(const Predictor& variable) const;
  const std::vector<double>& response() const { return response_; }
  // Partials the frame's absorbed effects out of the values.
  std::vector<double> swept(std::vector<double> values) const;

  // Returns Wy, with the instruments WX and W^2 X, where X holds the exogenous predictors and the user's instruments.
  LagColumns first_columns() const;
  // Returns the optimal instrument W (I - rho W)^-1 X beta, from 30 terms of its series, with |rho| capped at 0.95.
  Predictor best_instrument(const Vector& coefficients) const;

 private:
  std::vector<double> source(const std::vector<double>& swept, const std::vector<double>& before) const;

  const Frame& frame_;
  const Space& rows_;
  Absorber effects_;
  std::optional<Absorber> before_lag_;
  std::vector<double> response_;
};

}  // namespace bml
