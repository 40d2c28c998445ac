#pragma once

#include "absorb/absorber.hpp"
#include "frame/lag_map.hpp"
#include "pairs/basis.hpp"
#include "space/space.hpp"

namespace bml {

// Builds the spatial lag Wy and its instruments, by row. W is applied before absorbed effects are removed, over the
// frame's whole map if it has one. In a panel without one, unit effects and any period effects with them go first, or
// absent neighbors' levels would enter the lag.
class LagVariables {
 public:
  // The frame and the space must outlive it. Refuses a row without neighbors.
  LagVariables(const Frame& frame, const Space& rows);

  // Returns the values of the response to which W is applied.
  const std::vector<double>& response() const { return response_; }
  // Partials the frame's absorbed effects out of the values.
  std::vector<double> swept(std::vector<double> values) const;

  // Returns Wy, with the instruments WX and W^2 X, where X holds the exogenous predictors and the user's instruments.
  LagColumns first_columns() const;
  // Returns the optimal instrument W (I - rho W)^-1 X beta, from 30 terms of its series, with |rho| capped at 0.95.
  Predictor best_instrument(const Vector& coefficients) const;

 private:
  std::vector<double> source(const std::vector<double>& swept, const std::vector<double>& before) const;
  // Does the same for one of predictors() or instruments().
  std::vector<double> source(const Predictor& variable) const;
  const std::vector<Predictor>& predictors() const { return frame_.map ? frame_.map->predictors : frame_.predictors; }
  const std::vector<Predictor>& instruments() const {
    return frame_.map ? frame_.map->instruments : frame_.instruments;
  }
  // Takes values in the order of the map's units to the fitted rows, and removes the absorbed effects.
  std::vector<double> finished(const std::vector<double>& by_unit) const;

  const Frame& frame_;
  LagMap map_;
  const Space& rows_;
  Absorber effects_;
  std::optional<Absorber> before_lag_;
  std::vector<double> response_;
};

}  // namespace bml
