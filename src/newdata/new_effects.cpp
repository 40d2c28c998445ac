#include "newdata/new_effects.hpp"

#include <cmath>
#include <map>

namespace bml {
namespace {

std::map<std::vector<bool>, std::vector<Row>> rows_by_new_levels(const Absorber::Groups& groups,
                                                                 const std::vector<RowStatus>& statuses) {
  std::map<std::vector<bool>, std::vector<Row>> patterns;
  std::vector<bool> is_new(groups.size());
  for (Row row = 0; row < statuses.size(); ++row) {
    for (std::size_t effect = 0; effect < groups.size(); ++effect)
      is_new[effect] = groups[effect][row] == unknown_group;
    if (is_predicted(statuses[row]) && std::ranges::count(is_new, true) > 0) patterns[is_new].push_back(row);
  }
  return patterns;
}

std::vector<double> one_over_group_size(const std::vector<std::uint32_t>& groups) {
  std::vector<double> sizes(groups.size());
  for (const std::uint32_t group : groups) ++sizes[group];
  std::vector<double> weights(groups.size());
  for (std::size_t row = 0; row < weights.size(); ++row) weights[row] = 1 / sizes[groups[row]];
  return weights;
}

// Returns the degrees of freedom beyond the known effects, and the number, of the marked effect that has the fewest.
// Its groups are the independent draws that show the spread.
std::pair<double, std::size_t> least_free(const Absorber::Groups& groups, const std::vector<bool>& is_marked,
                                          const Absorber::Groups& known) {
  const auto of_known = static_cast<double>(Absorber(known).parameters());
  std::pair<double, std::size_t> least{HUGE_VAL, 0};
  for (std::size_t effect = 0; effect < groups.size(); ++effect) {
    if (!is_marked[effect]) continue;
    Absorber::Groups with_it = known;
    with_it.push_back(groups[effect]);
    least = std::min(least, {static_cast<double>(Absorber(with_it).parameters()) - of_known, effect});
  }
  return least;
}

}  // namespace

NewEffects::NewEffects(const Absorber::Groups& fitted, const std::vector<double>& weights,
                       const Absorber::Groups& others, std::vector<RowStatus>& statuses)
    : new_rows_(statuses.size()), all_(fitted, weights, others) {
  for (auto& [is_new, rows] : rows_by_new_levels(others, statuses)) {
    Absorber::Groups known;
    Absorber::Groups of_rows;
    for (std::size_t effect = 0; effect < fitted.size(); ++effect) {
      if (is_new[effect]) continue;
      known.push_back(fitted[effect]);
      of_rows.push_back(picked(others[effect], rows));
    }
    if (known.empty()) {
      known.emplace_back(fitted[0].size());
      of_rows.emplace_back(rows.size());
    }
    const auto [df, drawn] = least_free(fitted, is_new, known);
    Pattern pattern{std::move(rows), one_over_group_size(fitted[drawn]), df, nullptr};
    pattern.known = std::make_unique<CarriedEffects>(std::move(known), pattern.weights, std::move(of_rows));
    // With no freedom the fitted effects cannot show their spread.
    for (std::size_t index = 0; index < pattern.rows.size(); ++index) {
      statuses[pattern.rows[index]] = pattern.df < 1                         ? RowStatus::unseen_level
                                      : !pattern.known->is_identified(index) ? RowStatus::unidentified
                                                                             : RowStatus::new_effect;
    }
    patterns_.push_back(std::move(pattern));
  }
  for (std::size_t row = 0; row < statuses.size(); ++row) {
    if (statuses[row] == RowStatus::ok && !all_.is_identified(row)) statuses[row] = RowStatus::unidentified;
  }
}

std::vector<double> NewEffects::carry(std::span<double> values) const {
  std::vector<double> explained(values.begin(), patterns_.empty() ? values.begin() : values.end());
  std::vector<double> sums = all_.carry(values);
  for (std::size_t row = 0; row < explained.size(); ++row) explained[row] -= values[row];
  for (const Pattern& pattern : patterns_) {
    std::vector<double> left = explained;
    const std::vector<double> own = pattern.known->carry(left);
    for (std::size_t index = 0; index < own.size(); ++index) sums[pattern.rows[index]] = own[index];
  }
  return sums;
}

std::vector<NewEffects::Spread> NewEffects::spreads(const std::vector<double>& sums) const {
  std::vector<Spread> spreads(patterns_.empty() ? 0 : new_rows_);
  for (const Pattern& pattern : patterns_) {
    std::vector<double> left = sums;
    pattern.known->carry(left);
    double squares = 0;
    double groups = 0;
    for (std::size_t row = 0; row < left.size(); ++row) {
      squares += pattern.weights[row] * left[row] * left[row];
      groups += pattern.weights[row];
    }
    // As for a new observation in a regression on G groups with k parameters, the variance is s^2 (1 + k / G).
    const double df = std::min(pattern.df, groups - 1);
    for (const Row row : pattern.rows) spreads[row] = {std::sqrt(squares / df * (2 - df / groups)), df};
  }
  return spreads;
}

}  // namespace bml
