#pragma once

#include <span>
#include <vector>

#include "core/lazy.hpp"
#include "simulate/process.hpp"

namespace bml {

// Variables, one value a row.
using Columns = std::vector<std::vector<double>>;

// A design on one draw of its locations: the source of predictors and errors. Draws may run in parallel.
class Population {
 public:
  // Keeps a reference to the design. Each draw is named by a key, to which the settings that it depends on are added.
  Population(const Design& design, const StreamKey& layout_draw);

  const Points& points() const { return points_; }
  const Graph& graph() const { return graph_; }

  Columns predictors(const StreamKey& draw_key) const;

  // One vector of errors for each draw, before heteroskedasticity.
  Columns errors(std::span<const StreamKey> draws) const { return errors(draws, design_.innovations); }
  Columns errors(std::span<const StreamKey> draws, const Innovations& innovations) const;

  // exp(h x1 / 2) by row, or nothing where h is 0.
  std::vector<double> error_scales(const Columns& predictors) const;

  // X beta plus the scaled errors.
  std::vector<double> response(const Columns& predictors, std::vector<double> errors) const;

 private:
  Columns draw(const ProcessSettings& settings, const Innovations& innovations, std::span<const StreamKey> keys) const;

  const Design& design_;
  Points points_;
  Graph graph_;
  // One for each predictor and one for the errors. Equal processes share the first one's.
  std::vector<Lazy<std::unique_ptr<Process>>> processes_;
};

}  // namespace bml
