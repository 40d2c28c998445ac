#pragma once

#include "bml/frame.hpp"
#include "bml/options.hpp"

namespace bml {

struct Formula;

// Each refuses what the family cannot do, and names the nearest thing that works.
void check_family(const Options& options);

// What a model has beside its predictors.
struct ModelParts {
  static ModelParts of(const Frame& frame);
  static ModelParts of(const Formula& formula);

  bool instruments = false;
  bool weights = false;
  bool absorbed_effects = false;
  bool offset = false;
};
void check_family(Family family, const ModelParts& parts);

// For a discrete family, in a frame that no formula has checked.
void check_discrete_frame(Family family, const Frame& frame);

}  // namespace bml
