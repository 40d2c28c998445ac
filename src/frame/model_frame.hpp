#pragma once

#include <map>

#include "bml/frame.hpp"
#include "bml/graph.hpp"
#include "formula/evaluate.hpp"
#include "formula/formula.hpp"
#include "frame/response.hpp"

namespace bml {

// The level of a factor that its coefficients are differences from.
struct BaseLevel {
  std::string factor;
  std::string level;
};

// By variable: its levels if it is a factor, and none if it is numbers.
using VariableLevels = std::map<std::string, std::vector<std::string>>;

// A basis along its argument, for a report to draw.
struct BasisCurve {
  std::string name;
  std::string argument;
  std::vector<double> places{};
  // At those places, less their means over the rows.
  std::vector<std::vector<double>> columns{};
};

struct ModelFrame {
  Frame frame;
  std::vector<BaseLevel> base_levels;
  VariableLevels levels;
  std::vector<std::string> response_levels;
  Lessons lessons;
  std::vector<BasisCurve> curves;
};

// The response, the model matrix, the instruments and the weights, with R's treatment contrasts and names. The table
// must have no missing values in the formula's strict columns. A variable with a reserved name is written in backticks.
ModelFrame build_frame(const Formula& formula, const Table& table, const Graph& graph,
                       std::span<const std::string> reserved_names, const ResponseRule* rule = nullptr,
                       Lessons lessons = {});

// The same predictors for other rows, under a fit's levels. A row with a level that the fit lacks is 0 in all its
// dummies, and `has_unseen_level` marks it.
std::vector<Predictor> predictors_for(const Formula& formula, const Scope& scope,
                                      std::span<const std::string> reserved_names, const VariableLevels& levels,
                                      std::vector<bool>& has_unseen_level);

// Empty if the formula has none. Refuses one that is not positive.
std::vector<double> weights_in(const Formula& formula, const Scope& scope);

// The sum of its offsets; empty if it has none.
std::vector<double> offset_in(const Formula& formula, const Scope& scope);

// Adds what the formula absorbs and is no column, such as year(date), to the scope's table as labels.
void add_computed_labels(const Formula& formula, const Scope& scope, Table& table);

}  // namespace bml
