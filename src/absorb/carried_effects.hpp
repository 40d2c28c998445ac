#pragma once

#include "absorb/absorber.hpp"

namespace bml {

// Marks a new row whose level of an effect no fitted row has.
inline constexpr std::uint32_t unknown_group = ~std::uint32_t{0};

// Adds up each row's effects. The sum is missing in a row with an unknown group.
std::vector<double> sums_of_effects(const Absorber::Groups& groups, const std::vector<std::vector<double>>& effects);

// Estimates fixed effects from some rows, and gives their sum for others.
class CarriedEffects {
 public:
  // `fitted` and `others` number the groups alike, and have at least one effect. `weights` may be empty.
  CarriedEffects(Absorber::Groups fitted, const std::vector<double>& weights, Absorber::Groups others);

  // Sweeps the effects out of the fitted rows' values, and returns their sum in each other row. That is missing where
  // the row has a level that no fitted row has.
  std::vector<double> carry(std::span<double> values) const;

  // Whether the fitted rows determine the sum. They do not if, say, no chain of shops and brands links its shop with
  // its brand.
  bool is_identified(std::size_t row) const { return is_identified_[row]; }
  // The variance of the sum over that of one row's error, as if the effects were estimated apart.
  double leverage(std::size_t row) const;

 private:
  Absorber::Groups others_;
  // The total weight of each group of each effect.
  std::vector<std::vector<double>> sizes_;
  Absorber absorber_;
  std::vector<bool> is_identified_;
};

}  // namespace bml
