#include "family/discrete.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "absorb/absorber.hpp"
#include "core/wording.hpp"

namespace bml {

FamilySpec discrete_family(const DiscreteMargin& margin) {
  return {.features = {Feature::non_gaussian, Feature::discrete_response},
          .support = {.takes = {Feature::offset, Feature::panel, Feature::no_coordinates},
                      .advice = {{Feature::weights,
                                  "Its mean sets each row's variance. For an exposure use poisson with "
                                  "offset(log(exposure)), and for shares use gaussian."},
                                 {Feature::larger_groups,
                                  "It has a likelihood only for pairs. Set the size to 2, or use the family logit."}}},
          .discrete = margin};
}

// One Newton step cannot see that a coding, or the map without a block, is separated.
void warn_of_rare_outcomes(const FamilyFit& fit, bool is_binary, Result& result) {
  if (fit.has_failed) return;
  const Frame& frame = fit.frame;
  std::vector<std::string> rare;
  for (const Predictor& predictor : frame.predictors) {
    if (!ones_of_dummy(predictor.values)) continue;
    std::array<std::array<std::size_t, 2>, 2> rows{};
    for (std::size_t row = 0; row < frame.response.size(); ++row)
      ++rows[predictor.values[row] > 0 ? 1 : 0][frame.response[row] > 0 ? 1 : 0];
    const std::size_t fewest =
        std::min({rows[0][1], rows[1][1], rows[0][is_binary ? 0 : 1], rows[1][is_binary ? 0 : 1]});
    if (fewest < 10) rare.push_back(fmt::format("{} ({})", predictor.name, fewest));
  }
  if (rare.empty()) return;
  result.warnings.push_back(
      {"rare_outcome", fmt::format("Under 10 rows have {} on one side of these dummies, so their intervals are "
                                   "unreliable: {}. Merge or drop them, or check with inference.refit \"exact\".",
                                   is_binary ? "one of the outcomes" : "a count above 0", listed(rare, 4))});
}

}  // namespace bml
