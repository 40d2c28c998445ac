#pragma once

#include <memory>

#include "absorb/carried_effects.hpp"
#include "newdata/new_rows.hpp"

namespace bml {

// Carries absorbed effects over to new rows. A row with a new level gets what its other levels say of the effects' sum,
// or else the mean sum.
class NewEffects {
 public:
  // `fitted` has at least one effect, and `others` the new rows' groups. The weights may be empty. The statuses of rows
  // with a new level, or whose sum cannot be known, are changed.
  NewEffects(const Absorber::Groups& fitted, const std::vector<double>& weights, const Absorber::Groups& others,
             std::vector<RowStatus>& statuses);

  // Sweeps the effects out of the fitted rows' values, and returns their sum in each new row.
  std::vector<double> carry(std::span<double> values) const;
  double leverage(std::size_t row) const { return all_.is_identified(row) ? all_.leverage(row) : 0; }

  // How far a new level's effect may be from what it is given.
  struct Spread {
    double sd = 0;
    double df = 0;
  };
  // Estimates it from the effects' sums in the fitted rows. The result is by new row, or empty if none has a new level.
  std::vector<Spread> spreads(const std::vector<double>& sums) const;

 private:
  // The new rows that have new levels of the same effects.
  struct Pattern {
    std::vector<Row> rows;
    // Each group of the one with the fewest levels counts once.
    std::vector<double> weights;
    double df;
    std::unique_ptr<CarriedEffects> known;
  };

  std::size_t new_rows_;
  CarriedEffects all_;
  std::vector<Pattern> patterns_;
};

}  // namespace bml
