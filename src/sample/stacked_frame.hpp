#pragma once

#include "pairs/aliasing.hpp"
#include "plan/plan.hpp"

// A border design as a regression on stacked pairs, with an effect for each pair and period. That is least squares on
// the pairs' differences, with the weights w1 w2 / (w1 + w2).
namespace bml {

// Copies the frame's rows into their pairs, and sweeps out the pairs' effects along with any others. Refuses a
// predictor of which nothing is left, unless it may be dropped. The response may be empty.
Frame stacked_frame(const Frame& frame, const BorderPairs& pairs);

// Takes the predictors that may be dropped, and that are aliased across the borders, out of the frame.
std::vector<DroppedPredictor> drop_aliased_across_borders(Frame& frame, const BorderPairs& pairs);

// Gives the plan of the stacked rows. `graph` and any labels of blocks are those of the map.
Plan plan_of_borders(const Graph& graph, std::shared_ptr<const BorderPairs> pairs, Options options,
                     std::size_t columns);

}  // namespace bml
