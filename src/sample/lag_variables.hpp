#pragma once

#include "absorb/absorber.hpp"
#include "pairs/basis.hpp"
#include "space/space.hpp"

namespace bml {

// The variables that a spatial lag is made from, by row. Lags come from columns before sweeping. But in a panel with
// unit effects, those and any period effects go first, or the levels of absent neighbors would enter the lag.
class LagVariables {
 public:
  // Both must outlive it. Refuses a row without neighbors.
  LagVariables(const Frame& frame, const Space& rows);

  // What W is applied to: a predictor or an instrument, and the response.
  std::vector<double> source(const Predictor& variable) const;
  const std::vector<double>& response() const { return response_; }
  // Without the frame's absorbed effects.
  std::vector<double> swept(std::vector<double> values) const;

  // Wy, with WX and W^2 X as its instruments, and likewise the lags of the frame's own.
  LagColumns first_columns() const;
  // W (I - rho W)^-1 X beta, by 30 steps from 0 at a rho of at most 0.95. No one instrument is better.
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
