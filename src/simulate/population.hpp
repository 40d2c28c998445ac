#pragma once

#include <span>
#include <vector>

#include "core/lazy.hpp"
#include "simulate/fit_noise.hpp"

namespace bml {

// Variables, one value a row.
using Columns = std::vector<std::vector<double>>;

// A design on one draw of its locations: the source of predictors and errors. Draws may run in parallel.
// Values go by cell: by row of the layout, and in a panel within that by period. Cells that are missing have values
// too.
class Population {
 public:
  // Keeps a reference to the design. Each draw is named by a key, to which the settings that it depends on are added.
  Population(const Design& design, const StreamKey& layout_draw);

  const Points& points() const { return points_; }
  const Graph& graph() const { return graph_; }

  // Those that are observed, in rising order.
  const std::vector<Row>& present_cells() const { return present_cells_; }
  // Why the fit leaves out a cell, if it does.
  enum class Gap : std::uint8_t { none, filtered, response, predictor };
  Gap gap(Row cell) const { return gaps_.empty() ? Gap::none : gaps_[cell]; }
  // The region of each row of the layout, from 0. It is empty if the design has none.
  const std::vector<std::uint32_t>& regions() const { return regions_; }

  // Before any errors are added to them.
  Columns predictors(const StreamKey& draw_key) const;

  // One vector of errors for each draw, before heteroskedasticity. The second is for one period.
  Columns errors(std::span<const StreamKey> draws) const;
  Columns errors_of_a_period(std::span<const StreamKey> draws, const Innovations& innovations) const;

  // exp(h x1 / 2), or nothing where h is 0.
  std::vector<double> error_scales(const Columns& predictors) const;

  // With their shares of the errors.
  Columns observed_predictors(Columns predictors, const std::vector<double>& errors) const;
  // (I - rho W)^-1 times X beta, the units' effects, the scaled errors and any outliers; or a discrete response.
  std::vector<double> response(const Columns& predictors, std::vector<double> errors, const StreamKey& draw_key) const;

 private:
  Columns draw(const ProcessSettings& settings, const Innovations& innovations, std::span<const StreamKey> keys) const;
  Columns draw_periods(const ProcessSettings& settings, const Innovations& innovations,
                       std::span<const StreamKey> keys) const;
  void spread_by_lag(std::vector<double>& cells) const;
  void add_trend(const Columns& predictors, std::vector<double>& cells) const;
  void add_unit_effects(const StreamKey& draw_key, std::vector<double>& cells) const;
  void add_region_shocks(const StreamKey& draw_key, std::vector<double>& cells) const;
  void add_outliers(const StreamKey& draw_key, std::vector<double>& cells) const;
  // Each error, with its unit's effect, becomes its place from 0 to 1 in their distribution.
  void make_uniform(std::vector<double>& errors) const;
  std::vector<double> discrete_response(const Columns& predictors, std::vector<double> errors,
                                        const StreamKey& draw_key) const;

  const Design& design_;
  StreamKey layout_draw_;
  Points points_;
  Graph graph_;
  // One for each predictor and one for the errors. Equal processes share the first one's.
  std::vector<Lazy<std::unique_ptr<Process>>> processes_;
  Lazy<std::unique_ptr<Process>> lag_;
  Lazy<FitNoise> fit_noise_;
  // In rising order, where their distribution has no closed form.
  Lazy<std::vector<double>> sample_of_errors_;
  std::vector<Row> present_cells_;
  std::vector<Gap> gaps_;
  std::vector<std::uint32_t> regions_;
};

}  // namespace bml
