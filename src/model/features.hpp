#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <string_view>

#include "bml/frame.hpp"
#include "bml/graph.hpp"

namespace bml {

struct Formula;

// The ways in which a model can differ from a Gaussian regression on one map of points, fitted to pairs. Families,
// estimators, intervals and diagnostics each say which of these they take. features.cpp has the words for each.
enum class Feature : std::uint8_t {
  non_gaussian,
  discrete_response,
  // The family is fitted by estimating equations.
  no_pair_likelihood,
  fixed_df,
  spatial_lag,
  absorbed_effects,
  instruments,
  weights,
  offset,
  panel,
  larger_groups,
  no_coordinates,
  border
};

class Features {
 public:
  constexpr Features() = default;
  constexpr Features(std::initializer_list<Feature> features) {
    for (const Feature feature : features) bits_ |= 1U << static_cast<unsigned>(feature);
  }
  static constexpr Features all() { return Features(~0U); }
  static constexpr Features only_if(bool holds, Feature feature) { return holds ? Features{feature} : Features(); }

  constexpr bool empty() const { return bits_ == 0; }
  constexpr bool has(Feature feature) const { return has_any({feature}); }
  constexpr bool has_any(Features others) const { return (bits_ & others.bits_) != 0; }
  constexpr Features operator+(Features others) const { return Features(bits_ | others.bits_); }
  constexpr Features operator-(Features others) const { return Features(bits_ & ~others.bits_); }

 private:
  constexpr explicit Features(std::uint32_t bits) : bits_(bits) {}

  std::uint32_t bits_ = 0;
};

// These describe the map and the codings, and leave the regression as it is.
inline constexpr Features map_features{Feature::panel, Feature::larger_groups, Feature::no_coordinates};
// These follow from the family.
inline constexpr Features family_features{Feature::non_gaussian, Feature::discrete_response,
                                          Feature::no_pair_likelihood};
// With either of these, some predictor is correlated with the errors.
inline constexpr Features endogenous_features{Feature::spatial_lag, Feature::instruments};
// Generalized least squares supports all of these.
inline constexpr Features linear_features =
    map_features + endogenous_features + Features{Feature::absorbed_effects, Feature::weights};

// A model's features are the union of those of its variables, its graph and its options (see family/family.hpp).
Features features_of(const Frame& frame);
Features features_of(const Formula& formula);
Features features_of(const Graph& graph);

// The models that a family, an estimator, an interval or a diagnostic can handle.
struct Support {
  bool admits(Features model) const { return (model - takes).empty() && (needs - model).empty(); }

  Features takes = Features::all();
  Features needs{};
  // The error message's reason and remedy, for a feature that is unsupported, or required but absent.
  std::map<Feature, std::string_view> advice{};
};

// Refuses a model that the support does not admit. The message calls its owner `subject`.
void require_support(std::string_view subject, const Support& support, Features model);

}  // namespace bml
