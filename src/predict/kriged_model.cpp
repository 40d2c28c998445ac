#include "predict/kriged_model.hpp"

#include "family/family.hpp"
#include "method/methods.hpp"
#include "sample/fitted_parts.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

void add_scaled(double factor, const std::vector<double>& values, std::vector<double>& sums) {
  for (std::size_t row = 0; row < sums.size(); ++row) sums[row] += factor * values[row];
}

const std::vector<double>& as_given(const Predictor& predictor) {
  return predictor.values_before_sweep.empty() ? predictor.values : predictor.values_before_sweep;
}

}  // namespace

KrigedModel::KrigedModel(const FittedData& fitted, const FittedCoefficients& coefficients, const NewRows& rows,
                         const Trend& trend, double level)
    : fitted_(fitted),
      rows_(rows),
      trend_(trend),
      slopes_(std::span(coefficients.values).subspan(fitted.input.frame.intercept ? 1 : 0)),
      places_(Space::of(fitted.input.graph).locations,
              groups_in(fitted.input.graph, fitted.dataset.table, fitted.config)) {
  const Frame& frame = fitted.input.frame;
  if (const auto column = fitted.group_column())
    groups_ = matched_by_labels(fitted.dataset.table, rows.table, {*column}, places_.groups);

  // Under `tuned` the effects are not means, so the residuals keep a part that means would remove. It belongs to the
  // contrast with least squares.
  std::vector<double> swept = trend.residuals;
  new_contrast_ = trend.effects->carry(swept);
  contrast_ = swept;
  if (frame.absorbed_groups.empty()) std::ranges::fill(new_contrast_, 0);
  add_scaled(-1, frame.absorbed_groups.empty() ? swept : trend.residuals, contrast_);
  for (double& value : new_contrast_) value = -value;

  std::vector<double> response = unswept_response(frame);
  if (spec_of(fitted.input.options.family).discrete) {
    response = trend.residuals;
    for (double& value : response) value += frame.intercept ? coefficients.values[0] : 0;
    for (std::size_t column = 0; column < frame.predictors.size(); ++column)
      add_scaled(slopes_[column], frame.predictors[column].values, response);
  }
  fit_least_squares(std::move(response));

  FittedField field{places_, least_squares_.value(), {}};
  if (fitted.has_lags()) {
    borrow();
    field.borrowed_without = [this](const auto& tried, const auto& is_cut) { return borrowed_without(tried, is_cut); };
  }
  field.variables = {{field.least_squares.residuals(), contrast_, borrowed_}, trend.fitted_weights};
  forecaster_.emplace(field, level);
}

void KrigedModel::fit_least_squares(std::vector<double> response) {
  const NewEffects& effects = *trend_.effects;
  std::vector<std::size_t> own;
  for (std::size_t column = 0; column < trend_.predictors.is_lagged.size(); ++column) {
    if (!trend_.predictors.is_lagged[column]) own.push_back(column);
  }
  Matrix swept(response.size(), own.size());
  Matrix new_swept(rows_.size(), own.size());
  Vector slopes(own.size());
  parallel_for(own.size(), [&](std::size_t index) {
    const std::span<double> column(swept.col(index).data(), response.size());
    std::ranges::copy(as_given(fitted_.input.frame.predictors[own[index]]), column.begin());
    const std::vector<double> sums = effects.carry(column);
    for (std::size_t row = 0; row < rows_.size(); ++row)
      new_swept(row, index) = trend_.predictors.columns[own[index]].values[row] - sums[row];
    slopes[index] = slopes_[own[index]];
  });
  plain_ = effects.carry(response);

  // The contrast is X (beta - b) for the slopes b of least squares, and Xb is the response less its residual.
  Eigen::Map<Vector>(contrast_.data(), swept.rows()) += swept * slopes;
  add_scaled(-1, response, contrast_);
  const LeastSquares& regression =
      least_squares_.emplace(std::move(swept), std::move(response), trend_.fitted_groups, trend_.fitted_weights);
  add_scaled(1, regression.residuals(), contrast_);
  leverages_.resize(rows_.size());
  parallel_each(rows_.size(), [&](std::size_t row) {
    const Vector predictors = new_swept.row(row);
    plain_[row] += regression.fitted(predictors);
    new_contrast_[row] += slopes.dot(predictors) - regression.fitted(predictors);
    leverages_[row] = regression.leverage(predictors) + effects.leverage(row);
  });
}

// With coordinates, kriging stands for the neighbors' errors, and rho multiplies only their X beta. The lags of their
// responses would hold the very rows that the rehearsal has cut out.
void KrigedModel::borrow() {
  const Frame& frame = fitted_.input.frame;
  borrowed_.assign(places_.size(), 0);
  if (fitted_.input.options.spatial_lag) {
    lagged_ = lag_of_response(frame, fitted_.input.graph).values;
    if (places_.locations.has_coordinates()) {
      std::ranges::fill(lagged_, 0);
      const std::vector<Predictor>& predictors = frame.map ? frame.map->predictors : frame.predictors;
      for (std::size_t column = 0; column < predictors.size(); ++column)
        add_scaled(slopes_[column], as_given(predictors[column]), lagged_);
    }
    const LagMap map(frame, Space::of(fitted_.input.graph));
    add_scaled(slopes_.back(), map.fitted(lag_by_row(map.space(), lagged_)), borrowed_);
  }
  for (std::size_t column = 0; column < frame.predictors.size(); ++column) {
    if (trend_.predictors.is_lagged[column]) add_scaled(slopes_[column], as_given(frame.predictors[column]), borrowed_);
  }
  borrowed_effects_ = borrowed_;
  new_borrowed_ = borrowed_by(trend_.links.value(), trend_.predictors.columns, rows_.size());
  add_scaled(-1, trend_.effects->carry(borrowed_), new_borrowed_);
  add_scaled(-1, borrowed_, borrowed_effects_);
}

std::vector<double> KrigedModel::borrowed_by(const NewLinks& links, const std::vector<Predictor>& predictors,
                                             std::size_t rows) const {
  std::vector<double> sums(rows);
  if (!lagged_.empty()) add_scaled(slopes_.back(), links.lag(lagged_), sums);
  for (std::size_t column = 0; column < predictors.size(); ++column) {
    if (trend_.predictors.is_lagged[column]) add_scaled(slopes_[column], predictors[column].values, sums);
  }
  for (std::size_t row = 0; row < rows; ++row) {
    if (links.lacks_neighbors(row) || !std::isfinite(sums[row])) sums[row] = missing;
  }
  return sums;
}

std::vector<double> KrigedModel::borrowed_without(const std::vector<Row>& tried,
                                                  const std::vector<bool>& is_cut) const {
  const std::optional<NewLinks> links(std::in_place, fitted_, tried, is_cut);
  std::vector<Predictor> predictors;
  if (has_lag_terms(fitted_.input.formula)) {
    Table table = fitted_.dataset.table;
    table.keep(tried);
    std::vector<bool> has_unseen_level(tried.size());
    predictors = predictors_for(fitted_.input.formula, *NewScope(fitted_, table, links),
                                reserved_names(fitted_.input.options), fitted_.input.levels, has_unseen_level)
                     .columns;
  }
  std::vector<double> sums = borrowed_by(*links, predictors, tried.size());
  add_scaled(-1, picked(borrowed_effects_, tried), sums);
  return sums;
}

KrigedModel::Start KrigedModel::start_of(std::size_t row, double weight, Kriging::Workspace& workspace) const {
  return {plain_[row], forecaster().clues(rows_.point(row), group(row),
                                          {0, new_contrast_[row], new_borrowed_.empty() ? 0 : new_borrowed_[row]},
                                          weight, leverages_[row], workspace)};
}

}  // namespace bml
