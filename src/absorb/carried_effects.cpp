#include "absorb/carried_effects.hpp"

#include <cmath>

#include "bml/result.hpp"
#include "core/random.hpp"

namespace bml {
namespace {

// Numbers the fitted rows' groups without gaps, does the same to the others, and returns each group's total weight.
std::vector<std::vector<double>> renumber(Absorber::Groups& fitted, const std::vector<double>& weights,
                                          Absorber::Groups& others) {
  std::vector<std::vector<double>> sizes(fitted.size());
  for (std::size_t effect = 0; effect < fitted.size(); ++effect) {
    std::vector<std::uint32_t> numbers(std::ranges::max(fitted[effect]) + 1, unknown_group);
    for (std::size_t row = 0; row < fitted[effect].size(); ++row) {
      std::uint32_t& number = numbers[fitted[effect][row]];
      if (number == unknown_group) {
        number = sizes[effect].size();
        sizes[effect].push_back(0);
      }
      fitted[effect][row] = number;
      sizes[effect][number] += weights.empty() ? 1 : weights[row];
    }
    for (std::uint32_t& group : others[effect]) group = group < numbers.size() ? numbers[group] : unknown_group;
  }
  return sizes;
}

}  // namespace

std::vector<double> sums_of_effects(const Absorber::Groups& groups, const std::vector<std::vector<double>>& effects) {
  std::vector<double> sums(groups[0].size());
  for (std::size_t effect = 0; effect < groups.size(); ++effect) {
    for (std::size_t row = 0; row < sums.size(); ++row)
      sums[row] += groups[effect][row] == unknown_group ? missing : effects[effect][groups[effect][row]];
  }
  return sums;
}

CarriedEffects::CarriedEffects(Absorber::Groups fitted, const std::vector<double>& weights, Absorber::Groups others)
    : others_(std::move(others)), sizes_(renumber(fitted, weights, others_)), absorber_(fitted, weights) {
  // A sum is identified if effects drawn at random can be recovered in it from their sums in the fitted rows.
  RandomStream random(StreamKey(0).with("effects"));
  std::vector<std::vector<double>> drawn = sizes_;
  for (std::vector<double>& effect : drawn) std::ranges::generate(effect, [&] { return random.uniform(); });
  const std::vector<double> truths = sums_of_effects(others_, drawn);
  std::vector<double> recovered = truths;
  if (fitted.size() > 1) {
    std::vector<double> seen = sums_of_effects(fitted, drawn);
    recovered = carry(seen);
  }
  for (std::size_t row = 0; row < truths.size(); ++row)
    is_identified_.push_back(std::abs(recovered[row] - truths[row]) < 1e-6);
}

std::vector<double> CarriedEffects::carry(std::span<double> values) const {
  return sums_of_effects(others_, absorber_.take_effects(values, "the residuals"));
}

double CarriedEffects::leverage(std::size_t row) const {
  double sum = 0;
  for (std::size_t effect = 0; effect < others_.size(); ++effect) sum += 1 / sizes_[effect][others_[effect][row]];
  return sum;
}

}  // namespace bml
