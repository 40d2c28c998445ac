#include "model/features.hpp"

#include <array>

#include "core/fail.hpp"
#include "formula/formula.hpp"
#include "space/space.hpp"

namespace bml {
namespace {

constexpr auto feature_words = std::to_array<std::pair<Feature, std::string_view>>({
    {Feature::non_gaussian, "family other than gaussian"},
    {Feature::discrete_response, "discrete responses"},
    {Feature::no_pair_likelihood, "family without a likelihood of pairs"},
    {Feature::fixed_df, "model.df"},
    {Feature::spatial_lag, "model.spatial_lag"},
    {Feature::absorbed_effects, "absorbed effects"},
    {Feature::instruments, "instruments"},
    {Feature::weights, "model.weights"},
    {Feature::offset, "offset()"},
    {Feature::panel, "panel"},
    {Feature::larger_groups, "codings.group_size above 2"},
    {Feature::no_coordinates, "data without coordinates"},
    {Feature::border, "model.border"},
});

}  // namespace

Features features_of(const Frame& frame) {
  return Features::only_if(frame.absorbed_effects > 0 || !frame.absorbed_groups.empty(), Feature::absorbed_effects) +
         Features::only_if(!frame.instruments.empty(), Feature::instruments) +
         Features::only_if(!frame.weights.empty(), Feature::weights) +
         Features::only_if(!frame.offset.empty(), Feature::offset) +
         Features::only_if(!frame.regions.empty(), Feature::border);
}

Features features_of(const Formula& formula) {
  return Features::only_if(!formula.absorbed.empty(), Feature::absorbed_effects) +
         Features::only_if(formula.endogenous_terms > 0, Feature::instruments) +
         Features::only_if(formula.weights.has_value(), Feature::weights) +
         Features::only_if(!formula.offsets.empty(), Feature::offset) +
         Features::only_if(formula.border.has_value(), Feature::border);
}

Features features_of(const Graph& graph) {
  const Space& rows = Space::of(graph);
  return Features::only_if(rows.panel != nullptr, Feature::panel) +
         Features::only_if(!rows.units().locations.has_coordinates(), Feature::no_coordinates);
}

void require_support(std::string_view subject, const Support& support, Features model) {
  const auto refuse_any_of = [&](Features faults, std::string_view relation) {
    for (const auto& [feature, words] : feature_words) {
      if (!faults.has(feature)) continue;
      const auto advice = support.advice.find(feature);
      fail("{} {} {}. {}", subject, relation, words,
           advice == support.advice.end() ? "Change one of the two." : advice->second);
    }
  };
  refuse_any_of(model - support.takes, "takes no");
  refuse_any_of(support.needs - model, "needs");
}

}  // namespace bml
