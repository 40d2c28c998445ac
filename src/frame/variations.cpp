#include "frame/variations.hpp"

#include <algorithm>
#include <cmath>

#include "frame/changes.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

using Values = std::vector<double>;

// Combines two columns row by row. One with a single value is constant.
template <class Operation>
Values row_by_row(const Values& first, const Values& second, Operation operation) {
  Values result(std::max(first.size(), second.size()));
  for (std::size_t row = 0; row < result.size(); ++row)
    result[row] = operation(first[first.size() == 1 ? 0 : row], second[second.size() == 1 ? 0 : row]);
  return result;
}

// A part of the change in a column, by row, as Spillover::Part summarizes it.
struct Move {
  std::size_t column;
  std::size_t lags;
  Values direct;
  Values total;
};

// Follows one change of a driver: to a level from the base level, or at level 0 a small one of a number.
class LagFollower {
 public:
  LagFollower(const Drivers& drivers, const Scope& scope, const LagMap& map, const Driver& driver, std::size_t level)
      : drivers_(drivers), scope_(scope), map_(map), driver_(driver), level_(level) {}

  // One row's change moves each neighbor's lag only a little, so the columns are taken as linear in their lags.
  std::vector<Move> moves_in(const Terms& terms) const {
    const Changes changes(terms, drivers_, scope_);
    std::vector<Move> moves = own_moves(changes);
    for (const Expression* lag : lags_in(terms)) {
      const Expression& argument = lag->arguments[0];
      const ModelVariable inner{"", {evaluate_numbers(argument, scope_)}, &argument};
      const Changes::Columns slopes = changes.slopes_in(*lag, evaluate_numbers(*lag, scope_));
      for (const Move& move : moves_in({{{&inner, 0}}})) {
        const Values next_door = map_.lag_of(move.total);
        for (const Variation::Values& slope : slopes) {
          moves.push_back({slope.predictor, move.lags + 1, row_by_row(slope.values, move.direct, std::multiplies()),
                           row_by_row(slope.values, next_door, std::multiplies())});
        }
      }
    }
    return moves;
  }

 private:
  std::vector<Move> own_moves(const Changes& changes) const {
    std::vector<Move> moves;
    const auto add = [&](const Changes::Columns& columns, double sign) {
      for (const Variation::Values& column : columns) {
        const Values values = row_by_row(column.values, {sign}, std::multiplies());
        moves.push_back({column.predictor, 0, values, values});
      }
    };
    add(level_ == 0 ? changes.slopes_in(*driver_.expression, driver_.values.column.numbers)
                    : changes.at_level(driver_, level_),
        1);
    if (level_ > 0) add(changes.at_level(driver_, 0), -1);
    return moves;
  }

  std::vector<const Expression*> lags_in(const Terms& terms) const {
    std::vector<const Expression*> lags;
    for (const std::vector<Ingredient>& term : terms) {
      for (const Ingredient& ingredient : term) {
        for (const Expression& expression : expressions_of(*ingredient.variable)) {
          for (const Expression* lag : drivers_.lags_around(expression, *driver_.expression)) {
            if (std::ranges::none_of(lags, [&](const Expression* known) { return are_same(*known, *lag); }))
              lags.push_back(lag);
          }
        }
      }
    }
    return lags;
  }

  const Drivers& drivers_;
  const Scope& scope_;
  const LagMap& map_;
  const Driver& driver_;
  std::size_t level_;
};

}  // namespace

std::vector<Variation> variations_through(Terms terms, const std::vector<Expression>& offsets, const Scope& scope) {
  Expression sum = offsets.empty() ? Expression{} : offsets[0];
  for (std::size_t next = 1; next < offsets.size(); ++next)
    sum = {Expression::Kind::call, "+", 0, {sum, offsets[next]}};
  const ModelVariable offset{.expression = &sum};
  if (!offsets.empty()) terms.push_back({{&offset, 0}});

  const Drivers drivers(terms, scope, false);
  const Changes changes(terms, drivers, scope);
  std::vector<Variation> variations;
  for (const Driver& driver : drivers.all()) {
    const std::vector<std::size_t> predictors = changes.columns_with(*driver.expression);
    if (driver.level_rows.empty()) {
      variations.push_back(
          {driver.name, predictors, true, {}, changes.slopes_in(*driver.expression, driver.values.column.numbers)});
      continue;
    }
    const Changes::Columns base = changes.at_level(driver, 0);
    for (std::size_t level = 1; level < driver.level_rows.size(); ++level)
      variations.push_back(
          {driver.name + driver.level_names[level], predictors, false, base, changes.at_level(driver, level)});
  }
  return variations;
}

std::vector<Spillover> spillovers_through(const Terms& terms, const Scope& scope, const LagMap& map, bool spreads) {
  const Drivers drivers(terms, scope, true);
  std::vector<Spillover> spillovers;
  for (const Driver& driver : drivers.all()) {
    const bool has_levels = !driver.level_rows.empty();
    for (std::size_t level = has_levels ? 1 : 0; level < std::max<std::size_t>(1, driver.level_rows.size()); ++level) {
      Spillover& spillover =
          spillovers.emplace_back(Spillover{driver.name + (has_levels ? driver.level_names[level] : "")});
      for (const Move& move : LagFollower(drivers, scope, map, driver, level).moves_in(terms)) {
        spillover.parts.push_back({move.column, move.lags, mean(move.direct),
                                   spreads ? map.means_of_powers(move.total) : Values{mean(move.total)}});
      }
    }
  }
  return spillovers;
}

}  // namespace bml
