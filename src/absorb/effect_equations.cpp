#include "absorb/effect_equations.hpp"

#include <numeric>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"
#include "formula/formula.hpp"

namespace bml {

std::vector<double> EffectEquations::solve(std::vector<double> sums, double least_gain, std::string_view name) const {
  const std::size_t groups = diagonal.size();
  std::vector<double> effects(groups);
  std::vector<double> direction(groups);
  std::vector<double> guess(groups);
  double previous_gain = 1;
  for (std::size_t round = 0;; ++round) {
    if (round >= rounds_by_diagonal) {
      guess = elimination().solve(sums);
    } else {
      for (std::size_t group = 0; group < groups; ++group)
        guess[group] = diagonal[group] > 0 ? sums[group] / diagonal[group] : 0;
    }
    const double gain = std::inner_product(guess.begin(), guess.end(), sums.begin(), 0.0);
    if (!(gain > least_gain)) return effects;
    if (round == limits::absorbing_rounds)
      fail("{}: absorbing the effects from {} did not settle in {} rounds. Absorb fewer.", formula_key, name,
           grouped(limits::absorbing_rounds));

    const double momentum = round == rounds_by_diagonal ? 0 : gain / previous_gain;
    for (std::size_t group = 0; group < groups; ++group) direction[group] = guess[group] + momentum * direction[group];
    const std::vector<double> image = times(direction);
    const double step = gain / std::inner_product(direction.begin(), direction.end(), image.begin(), 0.0);
    for (std::size_t group = 0; group < groups; ++group) {
      effects[group] += step * direction[group];
      sums[group] -= step * image[group];
    }
    previous_gain = gain;
  }
}

}  // namespace bml
