#pragma once

#include <map>

#include "absorb/absorber.hpp"
#include "formula/formula.hpp"
#include "frame/lag_map.hpp"
#include "frame/term_column.hpp"

// A row that the fit leaves out is still its neighbors' neighbor. Without it their lags would be measured with error,
// which pulls rho and the slopes of lags toward 0.
namespace bml {

// All rows of the map, the fitted ones among them. Any value of the others may be missing.
struct Surroundings {
  // Notes that these of the fitted rows, in rising order, are no longer fitted.
  void leave_out(const std::vector<std::size_t>& rows);

  Table table;
  Graph graph;
  std::vector<Row> fitted_rows;
  // Whether the user has said that the values in those other rows are real, however far they lie from the rest.
  bool are_vouched_for = false;
};

// Evaluates a formula's lags over the surroundings.
class SurroundingValues {
 public:
  // The arguments must outlive it. `fitted` is the scope of the fitted rows.
  SurroundingValues(const Formula& formula, const Surroundings& surroundings, const Scope& fitted);
  SurroundingValues(const SurroundingValues&) = delete;
  SurroundingValues& operator=(const SurroundingValues&) = delete;
  ~SurroundingValues() = default;

  // What is undefined is missing in this scope.
  const Scope& scope() const { return scope_; }
  // Gives the lag of an expression in the fitted rows.
  std::vector<double> fitted_lag(const Expression& argument);
  // Adds the response to the map's predictors and instruments, and fills the gaps in all of them.
  WholeMap whole_map(std::vector<Predictor> predictors, std::vector<Predictor> instruments) const;

 private:
  const std::vector<double>& lag(const Expression& argument);
  std::vector<std::vector<double>> covariates_for(const std::vector<double>& values) const;
  std::array<double, 2> plausible_range(const std::vector<double>& values) const;
  std::vector<double> checked_values(const Expression& expression) const;

  const Formula& formula_;
  const Surroundings& surroundings_;
  const Space& space_;
  const Scope& fitted_;
  FilterRemarks remarks_;
  Scope scope_;
  // The groups whose effects help to fill a gap.
  Absorber::Groups groups_;
  std::map<std::string, std::vector<double>> lags_;
};

}  // namespace bml
