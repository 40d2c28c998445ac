#include "sample/lag_variables.hpp"

#include <algorithm>

#include "absorb/panel_effects.hpp"
#include "core/fail.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

const Frame& checked_for_lag(const Frame& frame, const Space& rows) {
  if (frame.absorbed_effects > 0 && frame.absorbed_groups.empty())
    fail("a spatial lag needs the groups of the absorbed effects. Give them.");
  if (!frame.absorbed_slopes.empty())
    fail(
        "model.spatial_lag takes no absorbed slopes, since the lag's instruments and its missing neighbors would lack "
        "them. Write them before the bar, as in factor(f):x.");
  const auto fits = [&](const auto& values) { return values.size() == rows.size(); };
  const auto is_usable = [&](const std::vector<std::uint32_t>& groups) {
    return fits(groups) && *std::max_element(groups.begin(), groups.end()) < rows.size();
  };
  if (!std::all_of(frame.absorbed_groups.begin(), frame.absorbed_groups.end(), is_usable) ||
      !(frame.weights.empty() || fits(frame.weights)))
    fail("the weights and each set of absorbed groups must have one number a row, the groups from 0 to {}.",
         rows.size() - 1);
  const Space& map = LagMap(frame, rows).space();
  if (frame.map && (!fits(frame.map->fitted_rows) || std::ranges::max(frame.map->fitted_rows) >= map.size() ||
                    frame.map->predictors.size() != frame.predictors.size()))
    fail("the whole map must have each of the frame's rows and predictors.");
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Unit unit = map.locations.unit_of_row[frame.map ? frame.map->fitted_rows[row] : row];
    if (row_total(map, unit) > 0) continue;
    if (map.neighbors[unit].empty())
      fail("row {} has no neighbor, and so no spatial lag. Leave such rows out.", row + 1);
    fail(
        "a row has links to it but none of any weight from it, and so no spatial lag. Give every row a link, or set "
        "neighbors.directed to false.");
  }
  return frame;  // NOLINT(bugprone-return-const-ref-from-parameter): the caller keeps the frame.
}

}  // namespace

LagVariables::LagVariables(const Frame& frame, const Space& rows)
    : frame_(checked_for_lag(frame, rows)),
      map_(frame, rows),
      rows_(map_.space()),
      effects_(frame.absorbed_groups, frame.absorbed_groups.empty() ? std::vector<double>() : frame.weights),
      before_lag_(frame.map ? std::nullopt : panel_effects(frame, rows)),
      response_(source(frame.map ? frame.map->response : frame.response, frame.response_before_sweep)) {}

std::vector<double> LagVariables::source(const std::vector<double>& swept, const std::vector<double>& before) const {
  std::vector<double> values = frame_.absorbed_groups.empty() || frame_.map ? swept : before;
  if (values.size() != rows_.size())
    fail(
        "a spatial lag needs one value a row of each variable, and with absorbed effects also as it was before "
        "sweeping.");
  if (before_lag_) before_lag_->remove_effects(values, "a variable");
  return values;
}

std::vector<double> LagVariables::source(const Predictor& variable) const {
  return source(variable.values, variable.values_before_sweep);
}

std::vector<double> LagVariables::swept(std::vector<double> values) const {
  effects_.sweep_or_clear(values, "a spatial lag");
  return values;
}

std::vector<double> LagVariables::finished(const std::vector<double>& by_unit) const {
  return swept(map_.fitted(in_row_order(rows_.locations, by_unit)));
}

LagColumns LagVariables::first_columns() const {
  std::vector<const Predictor*> exogenous;
  for (const auto* list : {&predictors(), &instruments()}) {
    for (const Predictor& variable : *list) {
      if (!variable.is_endogenous) exogenous.push_back(&variable);
    }
  }
  LagColumns columns{{.name = "rho", .is_endogenous = true}, std::vector<Predictor>(2 * exogenous.size())};
  parallel_for(exogenous.size() + 1, [&](std::size_t index) {
    if (index == exogenous.size()) {
      columns.lagged_response.values = swept(map_.fitted(lag_by_row(rows_, response_)));
      return;
    }
    const std::string name = "lag(" + exogenous[index]->name + ")";
    const std::vector<double> once = lag_by_unit(rows_, in_unit_order(rows_.locations, source(*exogenous[index])));
    columns.instruments[index] = {name, finished(once)};
    columns.instruments[exogenous.size() + index] = {"lag(" + name + ")", finished(lag_by_unit(rows_, once))};
  });
  return columns;
}

Predictor LagVariables::best_instrument(const Vector& coefficients) const {
  constexpr int steps = 30;
  const double rho = std::clamp(coefficients[coefficients.size() - 1], -0.95, 0.95);
  Eigen::Index term = 0;
  Vector by_row = Vector::Constant(rows_.size(), frame_.intercept ? coefficients[term++] : 0);
  for (const Predictor& predictor : predictors())
    by_row += coefficients[term++] * Eigen::Map<const Vector>(source(predictor).data(), by_row.size());

  // Iterating g = X beta + rho W g converges to (I - rho W)^-1 X beta.
  const std::vector<double> trend = in_unit_order(rows_.locations, {by_row.data(), rows_.size()});
  const std::vector<double> scales = row_scales(rows_);
  std::vector<double> current = trend;
  std::vector<double> next(trend.size());
  for (int step = 1; step < steps; ++step) {
    parallel_each(trend.size(), [&](Unit unit) {
      double sum = 0;
      rows_.each_link(unit, [&](Unit other, double value) { sum += value * current[other]; });
      next[unit] = trend[unit] + rho * scales[unit] * sum;
    });
    current.swap(next);
  }
  return {"the expected lag", finished(lag_by_unit(rows_, current))};
}

}  // namespace bml
