#pragma once

#include <map>

#include "bml/frame.hpp"
#include "formula/evaluate.hpp"
#include "formula/formula.hpp"
#include "frame/response.hpp"
#include "frame/surroundings.hpp"

namespace bml {

// A factor's reference level, from which its coefficients are differences.
struct BaseLevel {
  std::string factor;
  std::string level;
};

// Maps each variable's name to its factor levels, which are empty for a numeric variable.
using VariableLevels = std::map<std::string, std::vector<std::string>>;

// A polynomial or spline basis evaluated on a grid of its argument, so that a report can draw the fitted curve.
struct BasisCurve {
  std::string name;
  std::string argument;
  std::vector<double> places{};
  // The basis columns at `places`, each minus its mean over the data.
  std::vector<std::vector<double>> columns{};
};

struct ModelFrame {
  Frame frame;
  std::vector<BaseLevel> base_levels;
  VariableLevels levels;
  std::vector<std::string> response_levels;
  Lessons lessons;
  std::vector<BasisCurve> curves;
  // Each i() that is a term by itself, by its name, so that a report can draw it as an event study.
  std::vector<std::pair<std::string, Indicators>> event_studies;
};

struct LagSettings {
  bool lags_response = false;
  // If the map has rows that the table lacks, lags are taken over these.
  const Surroundings* surroundings = nullptr;
};

// Builds the response, model matrix, instruments and weights, with R's treatment contrasts and names. The table must
// have no missing values in Formula::strict_columns(). A variable with a reserved name is written in backticks.
ModelFrame build_frame(const Formula& formula, const Table& table, const Graph& graph,
                       std::span<const std::string> reserved_names, const ResponseRule* rule = nullptr,
                       Lessons lessons = {}, LagSettings lags = {});

struct NewPredictors {
  std::vector<Predictor> columns;
  // Whether each column takes the lag of anything.
  std::vector<bool> is_lagged;
};

// Builds the same predictors for new rows, with the factor levels of a fit. A row with a level that the fit lacks is 0
// in all that factor's dummies, and `has_unseen_level` marks it.
NewPredictors predictors_for(const Formula& formula, const Scope& scope, std::span<const std::string> reserved_names,
                             const VariableLevels& levels, std::vector<bool>& has_unseen_level);

// Evaluates the observation weights, which must be positive. The result is empty if the formula has none.
std::vector<double> weights_in(const Formula& formula, const Scope& scope);

// Evaluates the sum of the formula's offsets. The result is empty if it has none.
std::vector<double> offset_in(const Formula& formula, const Scope& scope);

// Evaluates the fixed effects that are expressions, such as year(date), and adds them to the scope's table as labels.
void add_computed_labels(const Formula& formula, const Scope& scope, Table& table);

}  // namespace bml
