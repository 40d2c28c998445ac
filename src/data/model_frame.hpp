#pragma once

#include "bml/frame.hpp"
#include "bml/graph.hpp"
#include "data/formula.hpp"
#include "data/table.hpp"

namespace bml {

// The level of a factor that its coefficients are differences from.
struct BaseLevel {
  std::string factor;
  std::string level;
};

struct ModelFrame {
  Frame frame;
  std::vector<BaseLevel> base_levels;
};

// The response and the model matrix, with R's treatment contrasts and names. The table must have no missing values in
// the formula's strict columns. A variable with a reserved name is written in backticks.
ModelFrame build_frame(const Formula& formula, const Table& table, const Graph& graph,
                       std::span<const std::string> reserved_names);

}  // namespace bml
