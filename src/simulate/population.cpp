#include "simulate/population.hpp"

#include <cmath>

#include "simulate/innovations.hpp"
#include "simulate/layout.hpp"

namespace bml {

Population::Population(const Design& design, const StreamKey& layout_draw)
    : design_(design),
      points_(layout_points(design.layout, keyed(layout_draw.with("layout"), design.layout))),
      graph_(layout_graph(points_, design.neighbors)),
      processes_(design.predictors.size() + 1) {}

Columns Population::draw(const ProcessSettings& settings, const Innovations& innovations,
                         std::span<const StreamKey> keys) const {
  const auto is_same = [&](const ProcessSettings& other) {
    return other.type == settings.type && other.dependence == settings.dependence && other.kernel == settings.kernel;
  };
  std::size_t slot = 0;
  while (slot < design_.predictors.size() && !is_same(design_.predictors[slot].process)) ++slot;
  const Process& process =
      *processes_[slot].get([&] { return make_process(settings, design_.layout, Space::of(graph_)); });

  Columns draws(keys.size(), std::vector<double>(process.inputs()));
  for (std::size_t index = 0; index < keys.size(); ++index) {
    draw_innovations(innovations, keyed(keyed(keyed(keys[index], design_.layout), settings), innovations),
                     draws[index]);
  }
  process.apply(draws);
  const std::vector<Unit>& units = Space::of(graph_).locations.unit_of_row;
  const double sd = std::sqrt(settings.variance);
  std::vector<double> by_row(units.size());
  for (std::vector<double>& values : draws) {
    for (std::size_t row = 0; row < units.size(); ++row) by_row[row] = sd * values[units[row]];
    values.swap(by_row);
  }
  return draws;
}

Columns Population::predictors(const StreamKey& draw_key) const {
  Columns columns;
  for (const PredictorSettings& predictor : design_.predictors) {
    const StreamKey key = draw_key.with("predictor").with(columns.size());
    std::vector<double> values = predictor.column ? design_.layout.given->table.numbers(*predictor.column)
                                                  : draw(predictor.process, {}, {&key, 1})[0];
    for (std::size_t earlier = 0; earlier < predictor.loadings.size(); ++earlier) {
      for (std::size_t row = 0; row < values.size(); ++row)
        values[row] += predictor.loadings[earlier] * columns[earlier][row];
    }
    columns.push_back(std::move(values));
  }
  return columns;
}

Columns Population::errors(std::span<const StreamKey> draws, const Innovations& innovations) const {
  std::vector<StreamKey> keys;
  for (const StreamKey& key : draws) keys.push_back(key.with("errors"));
  return draw(design_.errors, innovations, keys);
}

std::vector<double> Population::error_scales(const Columns& predictors) const {
  if (design_.heteroskedasticity == 0) return {};
  std::vector<double> scales = predictors[0];
  for (double& value : scales) value = std::exp(design_.heteroskedasticity * value / 2);
  return scales;
}

std::vector<double> Population::response(const Columns& predictors, std::vector<double> errors) const {
  const std::vector<double> scales = error_scales(predictors);
  for (std::size_t row = 0; row < scales.size(); ++row) errors[row] *= scales[row];
  auto beta = design_.beta.begin();
  const double intercept = design_.intercept ? *beta++ : 0;
  for (double& value : errors) value += intercept;
  for (const std::vector<double>& column : predictors) {
    const double slope = *beta++;
    for (std::size_t row = 0; row < errors.size(); ++row) errors[row] += slope * column[row];
  }
  return errors;
}

}  // namespace bml
