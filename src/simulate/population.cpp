#include "simulate/population.hpp"

#include <algorithm>
#include <cmath>

#include "simulate/innovations.hpp"
#include "simulate/layout.hpp"

namespace bml {
namespace {

std::vector<StreamKey> keys_of_errors(std::span<const StreamKey> draws) {
  std::vector<StreamKey> keys;
  for (const StreamKey& key : draws) keys.push_back(key.with("errors"));
  return keys;
}

std::vector<std::uint32_t> regions_of(const Locations& locations, std::size_t count, const StreamKey& key) {
  if (count == 0) return {};
  std::vector<Unit> centers = locations.unit_of_row;
  RandomStream(key).shuffle(std::span(centers));
  centers.resize(std::min(count, centers.size()));
  std::vector<std::uint32_t> regions(locations.size());
  parallel_each(regions.size(), [&](std::size_t row) {
    const auto distance = [&](Unit center) { return locations.distance(locations.unit_of_row[row], center); };
    regions[row] = std::ranges::min_element(centers, {}, distance) - centers.begin();
  });
  return regions;
}

}  // namespace

Population::Population(const Design& design, const StreamKey& layout_draw)
    : design_(design),
      layout_draw_(layout_draw),
      points_(layout_points(design.layout, keyed(layout_draw.with("layout"), design.layout))),
      graph_(layout_graph(points_, design.neighbors)),
      processes_(design.predictors.size() + 1),
      regions_(regions_of(Space::of(graph_).locations, design.regions.count,
                          keyed(layout_draw.with("regions"), design.layout))) {
  RandomStream random(keyed(layout_draw.with("missing"), design.layout));
  for (Row cell = 0; cell < graph_.size() * design.panel.periods; ++cell) {
    if (design.panel.missing == 0 || random.uniform() >= design.panel.missing) present_cells_.push_back(cell);
  }
  const Gaps& gaps = design.gaps;
  RandomStream chances(keyed(layout_draw.with("gaps"), design.layout));
  while (gaps.any() && gaps_.size() < graph_.size() * design.panel.periods) {
    const double chance = chances.uniform();
    gaps_.push_back(chance < gaps.filtered                                    ? Gap::filtered
                    : chance < gaps.filtered + gaps.response                  ? Gap::response
                    : chance < gaps.filtered + gaps.response + gaps.predictor ? Gap::predictor
                                                                              : Gap::none);
  }
}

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

Columns Population::draw_periods(const ProcessSettings& settings, const Innovations& innovations,
                                 std::span<const StreamKey> keys) const {
  if (!design_.is_panel()) return draw(settings, innovations, keys);
  const std::size_t periods = design_.panel.periods;
  const double kept = design_.panel.persistence;
  const double fresh = std::sqrt(1 - kept * kept);
  Columns draws;
  for (const StreamKey& key : keys) {
    std::vector<StreamKey> by_period;
    by_period.reserve(periods);
    for (std::size_t period = 0; period < periods; ++period) by_period.push_back(key.with(period));
    const Columns shocks = draw(settings, innovations, by_period);
    std::vector<double>& cells = draws.emplace_back();
    for (std::size_t row = 0; row < graph_.size(); ++row) {
      cells.push_back(shocks[0][row]);
      for (std::size_t period = 1; period < periods; ++period)
        cells.push_back(kept * cells.back() + fresh * shocks[period][row]);
    }
  }
  return draws;
}

Columns Population::predictors(const StreamKey& draw_key) const {
  Columns columns;
  for (const PredictorSettings& predictor : design_.predictors) {
    const StreamKey key = draw_key.with("predictor").with(columns.size());
    std::vector<double> values;
    if (!predictor.column) values = std::move(draw_periods(predictor.process, {}, {&key, 1})[0]);
    for (const double value :
         predictor.column ? design_.layout.given->table.numbers(*predictor.column) : std::vector<double>())
      values.insert(values.end(), design_.panel.periods, value);
    for (std::size_t earlier = 0; earlier < predictor.loadings.size(); ++earlier) {
      for (std::size_t row = 0; row < values.size(); ++row)
        values[row] += predictor.loadings[earlier] * columns[earlier][row];
    }
    columns.push_back(std::move(values));
  }
  return columns;
}

Columns Population::errors(std::span<const StreamKey> draws) const {
  if (design_.layout.is_fit)
    return fit_noise_.get([&] { return FitNoise(design_, *design_.layout.given->fit); }).draw(keys_of_errors(draws));
  return draw_periods(design_.errors, design_.innovations, keys_of_errors(draws));
}

Columns Population::errors_of_a_period(std::span<const StreamKey> draws, const Innovations& innovations) const {
  return draw(design_.errors, innovations, keys_of_errors(draws));
}

std::vector<double> Population::error_scales(const Columns& predictors) const {
  if (design_.heteroskedasticity == 0) return {};
  std::vector<double> scales = predictors[0];
  for (double& value : scales) value = std::exp(design_.heteroskedasticity * value / 2);
  return scales;
}

Columns Population::observed_predictors(Columns predictors, const std::vector<double>& errors) const {
  for (std::size_t position = 0; position < predictors.size(); ++position) {
    const double share = design_.predictors[position].share_of_errors;
    for (std::size_t cell = 0; share != 0 && cell < errors.size(); ++cell)
      predictors[position][cell] += share * errors[cell];
  }
  return predictors;
}

void Population::spread_by_lag(std::vector<double>& cells) const {
  const Space& space = Space::of(graph_);
  const Process& filter = *lag_.get([&] {
    return make_process({.type = ProcessSettings::Type::sem, .dependence = design_.rho}, design_.layout, space);
  });
  const std::size_t periods = design_.panel.periods;
  const std::vector<Unit>& units = space.locations.unit_of_row;
  Columns by_period(periods, std::vector<double>(units.size()));
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    by_period[cell % periods][units[cell / periods]] = cells[cell];
  filter.apply(by_period);
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    cells[cell] = by_period[cell % periods][units[cell / periods]];
}

void Population::add_trend(const Columns& predictors, std::vector<double>& cells) const {
  auto beta = design_.beta.begin();
  const double intercept = design_.intercept ? *beta++ : 0;
  double* const values = cells.data();
#pragma omp simd
  for (std::size_t cell = 0; cell < cells.size(); ++cell) values[cell] += intercept;
  for (const std::vector<double>& column : predictors) {
    const double slope = *beta++;
#pragma omp simd
    for (std::size_t cell = 0; cell < cells.size(); ++cell) values[cell] += slope * column[cell];
  }
}

void Population::add_unit_effects(const StreamKey& draw_key, std::vector<double>& cells) const {
  if (design_.panel.unit_effects == 0) return;
  std::vector<double> effects(graph_.size());
  draw_innovations({}, keyed(draw_key.with("unit effects"), design_.layout), effects);
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    cells[cell] += design_.panel.unit_effects * effects[cell / design_.panel.periods];
}

void Population::add_region_shocks(const StreamKey& draw_key, std::vector<double>& cells) const {
  if (regions_.empty()) return;
  const std::size_t periods = design_.panel.periods;
  const double kept = design_.panel.persistence;
  std::vector<double> shocks(design_.regions.count * periods);
  draw_innovations({}, keyed(draw_key.with("region shocks"), design_.layout), shocks);
  for (std::size_t place = 0; place < shocks.size(); ++place) {
    if (place % periods > 0) shocks[place] = kept * shocks[place - 1] + std::sqrt(1 - kept * kept) * shocks[place];
  }
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    cells[cell] += design_.regions.sd * shocks[regions_[cell / periods] * periods + cell % periods];
}

void Population::add_outliers(const StreamKey& draw_key, std::vector<double>& cells) const {
  const Outliers& outliers = design_.outliers;
  if (outliers.share == 0) return;
  std::vector<double> shifts(cells.size());
  draw_innovations({}, keyed(draw_key.with("outlier sizes"), design_.layout), shifts);
  RandomStream random(keyed(draw_key.with("outliers"), design_.layout));
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    if (random.uniform() < outliers.share) cells[cell] += outliers.mean + outliers.sd * shifts[cell];
  }
}

std::vector<double> Population::response(const Columns& predictors, std::vector<double> errors,
                                         const StreamKey& draw_key) const {
  const Columns with_errors = design_.has_endogenous_predictors() ? observed_predictors(predictors, errors) : Columns();
  const Columns& observed = with_errors.empty() ? predictors : with_errors;
  if (design_.is_discrete()) return discrete_response(observed, std::move(errors), draw_key);
  const std::vector<double> scales = error_scales(predictors);
  for (std::size_t cell = 0; cell < scales.size(); ++cell) errors[cell] *= scales[cell];
  add_outliers(draw_key, errors);
  add_region_shocks(draw_key, errors);
  add_trend(observed, errors);
  add_unit_effects(draw_key, errors);
  if (design_.rho != 0) spread_by_lag(errors);
  return errors;
}

}  // namespace bml
