#include "family/discrete.hpp"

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

}  // namespace bml
